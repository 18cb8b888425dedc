"""What the Snakefile runs: settings, plans, rules and jobs."""
