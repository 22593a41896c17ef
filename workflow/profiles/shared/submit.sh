#!/bin/sh
# Usage: submit.sh STATUS_SCRIPT OUTPUT... -- COMMAND...
# Runs the command and prints the job's id, unless a killed run left a job for these outputs in the queue.
# Each job gets an entry, which holds the command that cancels it and the id, a line each.
trap '' INT # Ctrl-C must not come between a submission and its entry.
status=$1
shift
key=$(for word; do [ "$word" = -- ] && break; printf '%s\n' "$word"; done | sort | cksum | tr ' ' -)
while [ "$1" != -- ]; do shift; done
shift
jobs=${GATEPIPE_JOBS:-.snakemake/cluster}
mkdir -p .snakemake/cluster "$jobs" || exit 1

for entry in "$jobs/$key".*.job; do
    [ -f "$entry" ] || continue
    { read -r cancel; read -r id; } <"$entry"
    case $("$status" "$id" state) in
    queued) echo "$id"; exit ;;
    ended) ;;
    *) "$cancel" "$id" >/dev/null 2>&1 ;; # It may have started on other inputs.
    esac
    rm -f "$entry" ".snakemake/cluster/${id%%[!0-9]*}.exit"
done

# jobscript.sh must find only its own scheduler's, even if this run is itself a job of another.
unset SLURM_JOB_ID PBS_JOBID PBS_O_WORKDIR LSB_JOBID JOB_ID
answer=$("$@") || exit
# bsub answers in a sentence.
id=$(printf '%s\n' "$answer" | sed -n -e 's/^Job <\([0-9]*\)>.*/\1/p' -e '/^[0-9][^ ]*$/p' | tail -n 1)
[ -n "$id" ] || { printf 'No job id in: %s\n' "$answer"; exit 1; }
printf '%s\n' "$("$status" "$id" cancel)" "$id" >"$jobs/$key.${id%%[!0-9]*}.job"
echo "$id"
