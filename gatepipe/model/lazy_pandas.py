"""pandas, imported at first use. That takes half a second, and most jobs need no labels."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # as when Python, or a tool, looks this module over
        raise AttributeError(name)
    import pandas

    return getattr(pandas, name)
