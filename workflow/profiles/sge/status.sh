#!/bin/sh
cancel=qdel
state() {
    case $(qstat -j "$1" 2>&1) in
    *"do not exist"*) echo ended ;;
    *"error reason"*) echo stuck ;; # The job is in Eqw, and will never start.
    *) qstat 2>/dev/null | awk -v id="$1" '$1 == id { print $5 ~ /E/ ? "stuck" : $5 ~ /q/ ? "queued" : "" }' ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
