#!/bin/sh
has_ended() {
    squeue --noheader --states=all --format=%T --jobs="${1%%;*}" 2>&1 |
        grep -Eq "^(COMPLETED|CANCELLED|FAILED|TIMEOUT|OUT_OF_MEMORY|PREEMPTED|DEADLINE|(NODE|BOOT)_FAIL)|Invalid job id"
}
. "$(dirname "$0")/../shared/status.sh"
