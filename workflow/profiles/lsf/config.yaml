# LSF 10.1 or later. Add -q or -P to the submit line where your site needs them.
# `submit` cuts bsub's answer down to the job id, which is all that Snakemake may see.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/cluster &&
  submit() {{ answer=$(bsub "$@") && echo "$answer" | sed -n "s/^Job <\([0-9]*\)>.*/\1/p" | grep .; }} &&
  submit -J gatepipe -o .snakemake/cluster/%J.log -n {threads} -W {resources.runtime}
  -M {resources.mem_mb}MB -R "span[hosts=1] rusage[mem={resources.mem_mb}MB]"
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: bkill
jobscript: ../shared/jobscript.sh

jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
