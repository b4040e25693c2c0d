"""How much a batch of scenarios gains over one at a time, in the quarterly models."""

import numpy as np
from timing import best_times

from modex_cli import models
from modex_cli.analysis.scenarios.simulation import solve
from modex_cli.models.declaration import Batch

QUARTERS = 20
DRAWS = 1000


def job(model, assumption, draws):
    noise = np.random.default_rng(1).normal(0.005, 0.01, (draws, QUARTERS, len(model.inputs[assumption].units)))
    coefficients = {name: np.array([list(declared.values.values())]) for name, declared in model.coefficients.items()}
    batch = Batch(QUARTERS, {assumption: noise}, coefficients)
    return lambda: solve(model, batch, [model.headline[0]])


for name, assumption in (("indicator", "GDP"), ("kvarts", "UC")):
    model = models.family(name).build(None)
    one, many = best_times(job(model, assumption, 1), job(model, assumption, DRAWS), rounds=30)
    print(f"{name}: one scenario {1000 * one:.1f} ms; {DRAWS} at once cost {many / one:.1f} times as much")
