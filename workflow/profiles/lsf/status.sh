#!/bin/sh
cancel=bkill
state() {
    case $(bjobs -noheader -o stat "$1" 2>&1) in
    DONE* | EXIT* | *"is not found"*) echo ended ;;
    UNKWN* | ZOMBI*) echo stuck ;; # LSF has lost touch with the job's host.
    PEND*) echo queued ;;
    PSUSP*) # Held by a person, or by LSF after too many failed starts.
        if bjobs -p "$1" 2>&1 | grep -Eiq 'pre-exec|retry|requeue'; then echo stuck; else echo queued; fi
        ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
