#!/bin/sh
has_ended() {
    qstat -j "$1" 2>&1 | grep -q "do not exist"
}
. "$(dirname "$0")/../shared/status.sh"
