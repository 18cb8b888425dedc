"""The workflow behind the Snakefile: it plans, runs and renders whatever experiments/ holds."""
