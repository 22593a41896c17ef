# PBS Professional and OpenPBS. Add -q or -A to the qsub line where your site needs them.
# For Torque, replace the select statement with nodes=1:ppn={threads},mem={resources.mem_mb}mb.
__use_yte__: true
__definitions__:
  - from gatepipe.pipeline.cluster import command, script

executor: cluster-generic
cluster-generic-submit-cmd: >-
  ?command("shared/submit.sh", "pbs/status.sh") + """ {output:q} --
  qsub -N gatepipe -V -j oe -o .snakemake/cluster/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
  """
cluster-generic-status-cmd: ?command("pbs/status.sh")
cluster-generic-cancel-cmd: qdel
jobscript: ?script("shared/jobscript.sh")

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
