#!/bin/sh
cancel=$(dirname "$0")/cancel.sh
state() {
    # With several clusters, sbatch names a job id;cluster.
    case $1 in *";"*) cluster=--clusters=${1#*;} ;; *) cluster= ;; esac
    case $(squeue --noheader --states=all --format="%T %r" --jobs="${1%%;*}" $cluster 2>&1 | grep -v ^CLUSTER:) in
    COMPLETED* | CANCELLED* | FAILED* | TIMEOUT* | OUT_OF_MEMORY* | PREEMPTED*) echo ended ;;
    DEADLINE* | BOOT_FAIL* | NODE_FAIL* | *"Invalid job id"*) echo ended ;;
    # After a failed start. A hold by a person has the reason JobHeldUser or JobHeldAdmin.
    REQUEUE_HOLD* | SPECIAL_EXIT* | PENDING*requeued*held* | PENDING*MaxRequeue*) echo stuck ;;
    PENDING*) echo queued ;;
    esac
}
. "$(dirname "$0")/../shared/status.sh"
