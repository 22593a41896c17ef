# SLURM, through cluster-generic. Add --account or --partition to the submit line where your site needs them.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/cluster &&
  sbatch --parsable --job-name=gatepipe --output=.snakemake/cluster/%j.log
  --ntasks=1 --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobscript: ../shared/jobscript.sh

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
