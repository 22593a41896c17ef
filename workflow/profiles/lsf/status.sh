#!/bin/sh
has_ended() {
    bjobs -noheader -o stat "$1" 2>&1 | grep -Eq "^(DONE|EXIT)|is not found"
}
. "$(dirname "$0")/../shared/status.sh"
