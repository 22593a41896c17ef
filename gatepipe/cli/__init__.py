"""The `gatepipe` command. It turns flags into a config and hands that to the Snakefile."""
