#!/bin/sh
cancel=qdel
state() {
    qstat -f "$1" 2>&1 | awk '
        /Unknown Job Id|Job has finished/ { state = "F" }
        $1 == "job_state" { state = $3 }
        $1 == "Hold_Types" { holds = $3 }
        $1 == "run_count" { tried = $3 > 0 }
        $1 == "comment" && /failed attempts/ { failed = 1 }
        END {
            # PBS itself holds a job that fails to start (s), or whose password is refused (p).
            if (state == "H" && (failed || holds ~ /p/ || holds ~ /s/ && tried)) print "stuck"
            else if (state ~ /[QHW]/) print "queued"
            else if (state ~ /[CF]/) print "ended"
        }'
}
. "$(dirname "$0")/../shared/status.sh"
