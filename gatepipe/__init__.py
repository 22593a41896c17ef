"""False discovery rate (FDR) control for hypotheses that come in groups, by Sarkar and Zhao's GATE methods.

Start with `analyze`, which goes from z-scores or p-values to discoveries, and `read`, which takes them from
a file. `plot` draws the result. For one step at a time, `fit` or `lfdr` gives scores, `guard` allows for
shared noise, and `gate1` or `gate2` decides. `simulate` and `example` make data.

The manual is installed with the package: `gatepipe init` prints where.

Examples
--------
>>> import gatepipe as gp
>>> data = gp.example()
>>> result = gp.analyze(data["z"], data["district"], method=gp.EM())
>>> result.rejections["gate1"] > result.rejections["bh"]
True
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gatepipe import plot as plot
    from gatepipe.api import analyze as analyze
    from gatepipe.api import fit as fit
    from gatepipe.api import guard as guard
    from gatepipe.api import lfdr as lfdr
    from gatepipe.fitting.settings import EM as EM
    from gatepipe.fitting.settings import Gibbs as Gibbs
    from gatepipe.ingest.reader import read as read
    from gatepipe.model.example import example as example
    from gatepipe.model.messages import InputError as InputError
    from gatepipe.model.parameters import Parameters as Parameters
    from gatepipe.model.simulate import simulate as simulate
    from gatepipe.model.spec import Model as Model
    from gatepipe.model.spec import Priors as Priors
    from gatepipe.procedures.gate import gate1 as gate1
    from gatepipe.procedures.gate import gate2 as gate2

__version__ = "0.1.0"

# Each public name is imported on first use: every job imports this package, and most need little of it.
_HOMES = {
    "analyze": "api",
    "fit": "api",
    "lfdr": "api",
    "guard": "api",
    "gate1": "procedures.gate",
    "gate2": "procedures.gate",
    "read": "ingest.reader",
    "simulate": "model.simulate",
    "example": "model.example",
    "Model": "model.spec",
    "Priors": "model.spec",
    "Parameters": "model.parameters",
    "Gibbs": "fitting.settings",
    "EM": "fitting.settings",
    "InputError": "model.messages",
}
__all__ = [*_HOMES, "plot"]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module("gatepipe.plot")
    if name not in _HOMES:
        raise AttributeError(f"module 'gatepipe' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gatepipe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
