#!/bin/sh
# Snakemake fills in this template, so the shell's own braces are doubled.
# It leaves the job's exit status for status.sh, since many sites keep no record of finished jobs.
id=${{SLURM_JOB_ID:-${{PBS_JOBID:-${{LSB_JOBID:-$JOB_ID}}}}}}
cd "${{PBS_O_WORKDIR:-.}}" || exit 1
record=.snakemake/cluster/${{id%%.*}}.exit

({exec_job})
status=$?
echo $status >"$record.part" && mv "$record.part" "$record"
exit $status
