"""Snakemake, which loads while `gatepipe run` checks the settings, and then gets its arguments by a pipe."""

import gc
import json
import os
import sys

if __name__ == "__main__":
    gc.disable()  # Imports leave no garbage, and to search for it takes a tenth of their time.
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    with os.fdopen(int(sys.argv[1])) as pipe:
        arguments = pipe.read()
    if arguments:
        sys.argv = ["snakemake", *json.loads(arguments)]
        main()
