# SLURM, through cluster-generic. Add --account or --partition to the sbatch line where your site needs them.
__use_yte__: true
__definitions__:
  - from gatepipe.pipeline.cluster import command, script

executor: cluster-generic
cluster-generic-submit-cmd: >-
  ?command("shared/submit.sh", "sbatch/status.sh") + """ {output:q} --
  sbatch --parsable --job-name=gatepipe --output=.snakemake/cluster/%j.log
  --ntasks=1 --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  """
cluster-generic-status-cmd: ?command("sbatch/status.sh")
cluster-generic-cancel-cmd: ?script("sbatch/cancel.sh")
jobscript: ?script("shared/jobscript.sh")

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
