# Snakemake reads this profile by itself.
# Snakemake's lock outlives a killed run. The Snakefile takes one that does not.
nolock: true
rerun-incomplete: true
# Fingerprints in file names and stamps stand for code and inputs.
rerun-triggers: [mtime]
# A rule only waits for its job's process (pipeline/workflow/forking.py), so a thread will do.
force-use-threads: true
keep-going: true
scheduler: greedy
quiet: [host, reason]
