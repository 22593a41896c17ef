# PBS Professional and OpenPBS. Add -q or -A to the submit line where your site needs them.
# For Torque, replace the select statement with nodes=1:ppn={threads},mem={resources.mem_mb}mb.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/cluster &&
  qsub -N gatepipe -V -j oe -o .snakemake/cluster/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: qdel
jobscript: ../shared/jobscript.sh

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
