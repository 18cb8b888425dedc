"""What the Snakefile runs: settings, rules and jobs; and the commands beside it."""
