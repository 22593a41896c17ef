# Grid Engine. Sites name things differently: `qconf -spl` lists what may stand for smp, and `qconf -sc`
# what may stand for mem_free, which is counted per slot.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/cluster &&
  qsub -terse -N gatepipe -V -cwd -S /bin/sh -j y -o .snakemake/cluster/ -pe smp {threads}
  -l mem_free=$(({resources.mem_mb} / {threads}))M -l h_rt=$(({resources.runtime} * 60))
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: qdel
jobscript: ../shared/jobscript.sh

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
