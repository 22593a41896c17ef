"""The entry point of the `gatepipe` command."""

import io
import signal
import sys
from collections.abc import Sequence
from contextlib import closing

from gatepipe.cli.arguments import parse_arguments
from gatepipe.cli.init import init
from gatepipe.cli.launch import Snakemake
from gatepipe.cli.terminal import show_error
from gatepipe.model.messages import InputError


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Warnings quote the user's labels, which the terminal's encoding may lack.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        if arguments.command == "init":
            return init(arguments.folder)
        with closing(Snakemake(arguments.typed, arguments.snakemake)) as snakemake:
            from gatepipe.cli.run import run  # while Snakemake loads

            return run(arguments, snakemake)
    except InputError as error:
        show_error(str(error))
    except OSError as error:
        show_error(
            f"{error.filename or 'A file'} cannot be used ({error.strerror or error}). "
            "Check its path, its permissions and the free space on its disk."
        )
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 1
