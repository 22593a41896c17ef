"""What the Snakemake workflow needs: configuration, stored formats and jobs."""
