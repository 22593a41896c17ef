#!/bin/sh
has_ended() {
    qstat -f "$1" 2>&1 | grep -Eq "Unknown Job Id|Job has finished|job_state = [CF]"
}
. "$(dirname "$0")/../shared/status.sh"
