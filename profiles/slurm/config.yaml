# snakemake --profile profiles/slurm --config scale=full
# docs/cluster.md gives the measurements behind these limits.
executor: slurm
jobs: 200
latency-wait: 60
# A job that runs out of memory or time is tried again with twice, then three times, as much.
retries: 2
# The scheduler polls once a timespan for every job that has ended, so the timespan is long.
max-jobs-per-timespan: 100/20s

default-resources:
  # slurm_account: my-account
  # slurm_partition: my-partition
  mem_mb: 1000 * attempt
  runtime: 10 * attempt

# `analyse` has the threads that its application declares.
set-threads:
  replay: 1
  simulate: 1
  whole: 1
  collect: 1
  table: 1
  figure: 1
  figure_with_table: 1
  claims: 1
  compared: 1
  report: 1

# Megabytes and minutes.
set-resources:
  replay: {mem_mb: 1500 * attempt, runtime: 15 * attempt}
  simulate: {mem_mb: 1500 * attempt, runtime: 15 * attempt}
  whole: {mem_mb: 1500 * attempt, runtime: 15 * attempt}
  collect: {mem_mb: 1000 * attempt, runtime: 5 * attempt}
  analyse: {mem_mb: 4000 * attempt, runtime: 60 * attempt}
  table: {mem_mb: 2000 * attempt, runtime: 10 * attempt}
  figure: {mem_mb: 2000 * attempt, runtime: 10 * attempt}
  figure_with_table: {mem_mb: 2000 * attempt, runtime: 10 * attempt}
  claims: {mem_mb: 2000 * attempt, runtime: 15 * attempt}
  compared: {mem_mb: 1500 * attempt, runtime: 10 * attempt}
  report: {mem_mb: 1500 * attempt, runtime: 10 * attempt}
