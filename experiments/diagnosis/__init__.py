"""The method `diagnose` on real data, beside published answers."""
