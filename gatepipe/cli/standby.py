"""Snakemake, which loads while `gatepipe run` checks the settings, and then gets its arguments by a pipe."""

import gc
import signal
import sys
from multiprocessing.connection import Connection

from gatepipe.cli.passthrough import read_passthrough

if __name__ == "__main__":
    # This is how a run is stopped, but a script that starts one in the background has it ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()  # Imports leave no garbage, and to search for it takes a tenth of their time.
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    with Connection(int(sys.argv[1])) as command:
        if passed := sys.argv[2:]:
            command.send(read_passthrough(passed))
        sys.argv = ["snakemake", *command.recv()]
    main()
