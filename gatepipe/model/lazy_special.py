"""scipy.special, imported at first use. That takes longer than most jobs' own work."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # as when Python, or a tool, looks this module over
        raise AttributeError(name)
    import scipy.special

    return getattr(scipy.special, name)
