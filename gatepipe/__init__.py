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

import lazy_loader

__version__ = "0.1.0"

# Each name in __init__.pyi is imported on first use: every job imports this package, and most need little.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
