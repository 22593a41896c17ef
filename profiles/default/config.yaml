# Snakemake applies these to every run, on top of any cluster profile.

# After a kill, the same command finishes the work.
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The workflow takes its own, which ends with the process.
nolock: true
# The default scheduler starts a solver for each decision, which takes longer than our small jobs.
scheduler: greedy
# A source with a new date and the same contents reruns nothing, however large it is.
max-checksum-file-size: 100GB
