# Used by `shuntplan run --slurm`, and by `snakemake --profile workflow/profiles/slurm`.
executor: slurm
jobs: 50
local-cores: 1
keep-going: true
scheduler: greedy
latency-wait: 60 # seconds for a shared file system to show a job's files

# The five stages of a case are one Slurm job. It asks for their largest memory and thread
# count, and for the sum of their run times.
groups:
  parse: case
  analyse: case
  enumerate: case
  solve: case
  render: case

set-threads:
  parse: 1
  analyse: 1
  enumerate: 1
  solve: 1
  render: 1

# Run times are minutes. Raise those of analyse and solve with the setting `time_limit`.
set-resources:
  parse: {mem_mb: 1000, runtime: 2}
  analyse: {mem_mb: 2000, runtime: 10}
  enumerate: {mem_mb: 2000, runtime: 5}
  solve: {mem_mb: 3000, runtime: 10}
  render: {mem_mb: 2000, runtime: 5}

# Add what your cluster asks for:
# default-resources:
#   slurm_account: planning
#   slurm_partition: short
