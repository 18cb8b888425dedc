# Snakemake reads this profile by itself.
# Every file is written atomically, so a killed run needs neither a lock nor unlocking.
nolock: true
rerun-incomplete: true
# Digests in file names and stamps stand for code and inputs.
rerun-triggers: [mtime]
keep-going: true
scheduler: greedy
quiet: [host, reason]
