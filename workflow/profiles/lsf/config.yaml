# LSF 10.1 or later. Add -q or -P to the bsub line where your site needs them.
__use_yte__: true
__definitions__:
  - from gatepipe.pipeline.cluster import command, script

executor: cluster-generic
cluster-generic-submit-cmd: >-
  ?command("shared/submit.sh", "lsf/status.sh") + """ {output:q} --
  bsub -J gatepipe -o .snakemake/cluster/%J.log -n {threads} -W {resources.runtime}
  -M {resources.mem_mb}MB -R "span[hosts=1] rusage[mem={resources.mem_mb}MB/job]"
  """
cluster-generic-status-cmd: ?command("lsf/status.sh")
cluster-generic-cancel-cmd: bkill
jobscript: ?script("shared/jobscript.sh")

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
