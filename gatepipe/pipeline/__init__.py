"""What the workflow needs and Snakemake lacks."""
