# Prints running, success or failed for job $1. A profile's status.sh defines has_ended and reads this file.
# has_ended succeeds only when the scheduler says so: one that cannot be reached must not fail a job.
record=.snakemake/cluster/${1%%[!0-9]*}.exit

if [ ! -f "$record" ]; then
    if ! has_ended "$1"; then
        echo running
        exit
    fi
    # Either the job was killed, or a network file system has yet to show its record.
    sleep 5
fi
if [ "$(cat "$record" 2>/dev/null)" = 0 ]; then echo success; else echo failed; fi
rm -f "$record"
