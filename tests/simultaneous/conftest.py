import numpy as np
import pytest

from modex_cli.core.data import Series
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import Problem, solve


@pytest.fixture
def system():
    return lambda text, per_year=1, prefer="": read_system({"m.txt": text}, per_year, prefer)


@pytest.fixture
def run(system):
    """Solve from 2001. Each keyword in capitals is a series from 2000: run(text, 2, G=[1, 2, 3])."""

    def solved(text, periods=1, coefficients=None, **given):
        series = {name: given.pop(name) for name in list(given) if name not in Problem._fields}
        data = {name: Series(Period.of(2000), np.array(values, float)) for name, values in series.items()}
        for field in ("paths", "add_factors", "held"):
            given[field] = {name: np.array(path, float, ndmin=2) for name, path in given.get(field, {}).items()}
        return solve(system(text), Problem(Period.of(2001), periods, data, coefficients or {}, **given))

    return solved
