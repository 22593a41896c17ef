"""Two-way tables with known truth."""

import numpy as np
import pandas as pd


def as_cells(z, real):
    rows, columns = np.indices(z.shape).reshape(2, -1)
    return pd.DataFrame({"group": rows, "across": columns, "z": z.ravel(), "real": real.ravel()})


def crossed(seed, shape=(400, 12), sharing=0.0, missing=0.0, active=0.3, share=0.6):
    """Effects in the active rows of every other column. All columns share this much of their noise."""
    rng = np.random.default_rng(seed)
    real = (rng.random((shape[0], 1)) < active) & (np.arange(shape[1]) % 2 == 0) & (rng.random(shape) < share)
    noise = np.sqrt(sharing) * rng.normal(size=(shape[0], 1)) + np.sqrt(1 - sharing) * rng.normal(size=shape)
    cells = as_cells(noise + real * rng.choice([-2.5, 2.5], (shape[0], 1)), real)
    return cells[rng.random(len(cells)) >= missing].reset_index(drop=True)


def tissues(seed, rows=2000, columns=20):
    """Tissues in families of five that share noise. An effect is in most, in one family or in one."""
    rng = np.random.default_rng(seed)
    family, shape = np.arange(columns) // 5, (rows, columns)
    noise = np.sqrt(0.15) * rng.normal(size=(rows, 1)) + np.sqrt(0.55) * rng.normal(size=shape)
    noise += np.sqrt(0.3) * rng.normal(size=(rows, family[-1] + 1))[:, family]
    kind, home = rng.random((rows, 1)), rng.integers(columns, size=(rows, 1))
    reach = [rng.random(shape) < 0.9, family == family[home], np.arange(columns) == home]
    real = np.select([kind < 0.07, kind < 0.15, kind < 0.2], reach, False)
    sizes = rng.choice([-1, 1], (rows, 1)) * rng.uniform(1.5, 4, (rows, 1)) * rng.uniform(0.8, 1.2, shape)
    effects = real * sizes * np.resize([0.5, 0.7, 1, 1.2, 1.4], columns)
    return as_cells(noise + effects, real).assign(effect=effects.ravel())
