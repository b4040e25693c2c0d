import csv

import numpy as np
import pytest

from modex_cli import models
from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.scenario import Scenario
from modex_cli.core.periods import parse_period


@pytest.fixture
def forecast(archives):
    """Log levels from the base, by (variable, unit): forecast("kvarts", 8, {"M 45": [1, 0]}, {"Y_LAG 45": 0}).

    The model is a name or a vintage. A path without a unit serves all; a required one that is left out is zero.
    """

    def run(name, quarters, paths=None, coefficients=None):
        folder = ArchiveFolder(archives)
        model = folder.model(name) if name in models.NAMES else folder.model(None, name)
        given = {
            variable.name: dict.fromkeys(variable.units, (0.0,))
            for variable in model.inputs.values()
            if variable.required
        }
        for what, path in (paths or {}).items():
            variable, *units = what.split()
            given.setdefault(variable, {}).update(dict.fromkeys(units or model.inputs[variable].units, tuple(path)))
        changed = {}
        for what, value in (coefficients or {}).items():
            coefficient, _, unit = what.partition(" ")
            changed.setdefault(coefficient, {})[unit] = value
        result = simulate(model, Scenario(model.base + quarters, given, changed))
        return {key: np.log1p(growth / 100).cumsum() for key, growth in result.growth.items()}

    return run


@pytest.fixture
def response(forecast):
    """The effect in logs of some paths, against a forecast without them."""

    def run(name, quarters, paths, coefficients=None):
        before, after = (forecast(name, quarters, changes, coefficients) for changes in ({}, paths))
        return {key: after[key] - before[key] for key in before}

    return run


@pytest.fixture
def write_series(archives):
    """write_series("x.csv", "1990Q1", {"GDP USA": values}) in the working folder."""

    def write(name, start, series, unit_kind="country"):
        first = parse_period(start)
        with (archives.parent / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(["variable", unit_kind, "period", "value"])
            for what, values in series.items():
                writer.writerows([*what.split(), first + step, float(value)] for step, value in enumerate(values))

    return write


@pytest.fixture
def variant(modex, archives):
    """Build the vintage `variant` from a model's equation file with some text replaced."""

    def build(model, *replacements, files="", status=0):
        text = models.family(model).build(None).equation_file
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (archives.parent / "variant.yaml").write_text(text, encoding="utf-8")
        return modex(f"hjelp variant --model {model} --equations variant.yaml {files}", status=status)

    return build


@pytest.fixture
def walk():
    """The log of a seeded random walk with drift."""
    generator = np.random.default_rng(7)
    return lambda count, drift=0.006, sd=0.01: generator.normal(drift, sd, count).cumsum()


@pytest.fixture
def us_history(write_series, walk):
    """Logs of GDP and imports for 1980Q1-2009Q4 in us.csv, made by the printed US equation plus noise."""

    def make(noise):
        gdp, errors, imports = 8 + walk(120), np.diff(walk(121, 0, noise)), np.full(120, 6.0)
        growth = np.diff(gdp, prepend=np.nan)
        for t in range(5, 120):
            short_run = 1.278551 * growth[t] + 1.683736 * growth[t - 1] + 0.306983 * growth[t - 4]
            correction = -0.144477 * imports[t - 1] + 0.324871 * gdp[t - 1] - 1.74
            imports[t] = imports[t - 1] + short_run + correction - 0.060098 * (t == 116) + errors[t]
        write_series("us.csv", "1980Q1", {"gdp_real USA": np.exp(gdp), "imports_real USA": np.exp(imports)})
        return gdp, imports

    return make


@pytest.fixture
def machinery_history(write_series, walk):
    """Logs for good 45 over 1960Q1-1999Q4 in goods.csv, made by tables 3.2, 4.1 and 4.2 plus noise."""

    def make(noise):
        count = 160
        logs = {name: walk(count, 0.005, 0.03) for name in ("UC", "PW", "M", "PI", "PH", "D")}
        logs["M"] += np.log(100)
        tariff, season = np.linspace(8, 1, count), np.arange(count) % 4
        price_errors, volume_errors, share_errors = (np.diff(walk(count + 1, 0, noise)) for _ in range(3))
        for t in range(1, count):
            price_errors[t] += 0.6042 * price_errors[t - 1]

        def lags(values, weights):
            return np.convolve(values, weights)[:count]

        price = 0.1333 + lags(logs["UC"], [0.6805, 0.2491, 0.0220]) + np.array([0.0189, 0.0165, 0.0207, 0])[season]
        logs["Q"] = price + price_errors
        relative = logs["Q"] + np.log1p(tariff / 100) - logs["PW"]
        volume = lags(relative, [-0.0388, -0.0437, -0.0450, -0.0450, -0.0415, -0.0353, -0.0263, -0.0145])
        volume += -1.867 + 1.2283 * logs["M"] + np.array([-0.2043, -0.1774, -0.2773, 0])[season] + volume_errors
        for t in range(count):
            volume[t] += 0.4988 * (volume[t - 1] if t else 7.3)
        logs["Y"] = volume
        sigma = [0.3453, 0.3021, 0.2590, 0.2158, 0.1726, 0.1295, 0.0863, 0.0432]
        ratio = -0.898 * lags(logs["PI"] - logs["PH"], sigma) + np.array([-0.0694, 0.0522, 0.0748, 0])[season]
        logs["H"] = logs.pop("D") - np.log1p(np.exp(ratio + share_errors))
        logs["I"] = logs["H"] + ratio + share_errors
        series = {f"{name} 45": np.exp(values) for name, values in logs.items()}
        write_series("goods.csv", "1960Q1", {**series, "TN 45": tariff}, "good")
        return {**logs, "TN": tariff}

    return make


@pytest.fixture
def estimates(archives):
    """What `estimate` stored in a vintage."""
    return lambda name: ArchiveFolder(archives).model(None, name).vintage.coefficients
