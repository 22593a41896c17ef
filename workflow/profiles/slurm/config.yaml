# SLURM, through snakemake-executor-plugin-slurm.
executor: slurm
slurm-init-seconds-before-status-checks: 10
# Where your site needs them:
# default-resources: {slurm_account: my-account, slurm_partition: my-partition}
# Where there is no accounting database, so that `sacct` fails:
# slurm-status-command: squeue

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
