"""The command that started a run."""

import re
import shlex
from collections.abc import Sequence

# It reaches the report by the environment, so that a new one reruns nothing.
COMMAND_VARIABLE = "GATEPIPE_COMMAND"
_SECRET = re.compile(r"[\w-]*(key|token|secret|password)", re.IGNORECASE)


def command_line(words: Sequence[str]) -> str:
    """As it could be typed again, but for passwords: the report is made to be sent on."""
    safe = []
    for before, word in zip(["", *words], words, strict=False):
        name, equals, _ = word.partition("=")
        if before.startswith("--") and _SECRET.fullmatch(before):
            word = "HIDDEN"
        elif equals and _SECRET.fullmatch(name):
            word = f"{name}=HIDDEN"
        safe.append(word)
    return shlex.join(safe)


def names_rule(arguments: Sequence[str], option: str, rule: str) -> bool:
    """Whether Snakemake's arguments give this rule to an option, such as `targets`. No Snakefile is told."""
    if rule not in arguments:
        return False
    from snakemake.cli import get_argument_parser  # only Snakemake itself comes here

    return rule in (getattr(get_argument_parser().parse_known_args(list(arguments))[0], option) or ())
