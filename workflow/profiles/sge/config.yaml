# Grid Engine. Sites name things differently: `qconf -spl` lists what may stand for smp, and `qconf -sc`
# what may stand for mem_free, which is counted per slot.
__use_yte__: true
__definitions__:
  - from gatepipe.pipeline.cluster import command, script

executor: cluster-generic
cluster-generic-submit-cmd: >-
  ?command("shared/submit.sh", "sge/status.sh") + """ {output:q} --
  qsub -terse -N gatepipe -V -cwd -S /bin/sh -j y -o .snakemake/cluster/ -pe smp {threads}
  -l mem_free=$(({resources.mem_mb} / {threads}))M -l h_rt=$(({resources.runtime} * 60))
  """
cluster-generic-status-cmd: ?command("sge/status.sh")
cluster-generic-cancel-cmd: qdel
jobscript: ?script("shared/jobscript.sh")

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
