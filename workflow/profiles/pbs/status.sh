#!/bin/sh
cancel=qdel
state() {
    case $(qstat -f "$1" 2>&1) in
    *"Unknown Job Id"* | *"Job has finished"* | *"job_state = "[CF]*) echo ended ;;
    *"job_state = Q"*) echo queued ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
