#!/bin/sh
cancel=$(dirname "$0")/cancel.sh
state() {
    # With several clusters, sbatch names a job id;cluster.
    case $1 in *";"*) cluster=--clusters=${1#*;} ;; *) cluster= ;; esac
    case $(squeue --noheader --states=all --format=%T --jobs="${1%%;*}" $cluster 2>&1 | grep -v ^CLUSTER:) in
    COMPLETED* | CANCELLED* | FAILED* | TIMEOUT* | OUT_OF_MEMORY* | PREEMPTED* | DEADLINE* | *_FAIL) echo ended ;;
    *"Invalid job id"*) echo ended ;;
    PENDING*) echo queued ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
