"""Long-run variances, bootstraps and critical values."""
