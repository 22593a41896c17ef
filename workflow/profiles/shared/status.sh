# Prints running, success or failed for job $1. A profile's status.sh defines `cancel` and `state`, and reads this.
# `state` prints ended, stuck or queued only if the scheduler says so: one that cannot be reached fails no job.
case $2 in
state) state "$1"; exit ;;
cancel) printf '%s\n' "$cancel"; exit ;;
esac

record=.snakemake/cluster/${1%%[!0-9]*}.exit
if [ ! -f "$record" ]; then
    case $(state "$1") in
    stuck)
        echo "gatepipe: error: The scheduler could not start or finish job $1, so it is cancelled. Run again." >&2
        "$cancel" "$1" >/dev/null 2>&1
        ;;
    ended) sleep 5 ;; # Either the job was killed, or a network file system has yet to show its record.
    *) echo running; exit ;;
    esac
fi
if [ "$(cat "$record" 2>/dev/null)" = 0 ]; then echo success; else echo failed; fi
rm -f "$record"
for entry in "${GATEPIPE_JOBS:-.snakemake/cluster}"/*."${1%%[!0-9]*}".job; do rm -f "$entry"; done
