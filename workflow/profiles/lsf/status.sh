#!/bin/sh
cancel=bkill
state() {
    case $(bjobs -noheader -o stat "$1" 2>&1) in
    DONE* | EXIT* | *"is not found"*) echo ended ;;
    UNKWN* | ZOMBI*) echo stuck ;; # LSF has lost touch with the job's host.
    PEND*) echo queued ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
