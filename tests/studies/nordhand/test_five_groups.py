"""Appendix 5's tables against their own sums, and the five-group calibration against the paper."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from modex_cli.api import ModexWarning
from modex_cli.core.errors import ModexError
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.figures.calibrations import calibration
from tools.calibrate_nordhand import calibrate

NORDIC = ["DA", "SF", "NO", "SV"]
ROWS = ["materials", "farm-forest", "energy", "semi-finished", "finished", "consumer", "capital", "total"]
TOTALS = {"imports": "4.1", "consumption": "4.4", "government": "4.5", "investment": "4.6", "exports": "4.7"}
TABLES = np.array([table.values for table in published.group_tables().values()])


@pytest.fixture
def five(workspace):
    workspace.run("nordhand set calibration five-groups")
    return workspace


def test_the_totals_are_the_rows_of_chapter_4():
    assert TABLES.shape == (20, 8, 4)
    for origin, change, values in published.group_tables().values():
        assert values[-1].tolist() == published.impact_table(TOTALS[change])[NORDIC.index(origin)].tolist()


@pytest.mark.parametrize(("whole", "parts"), [(0, [1, 2, 3]), (4, [5, 6]), (7, [0, 4])])
def test_one_set_of_weights_gives_an_exporters_sums_in_every_table(whole, parts):
    for columns in TABLES.transpose(2, 0, 1):
        columns = columns[~np.isnan(columns[:, parts]).any(axis=1)]
        values, sums, gap = columns[:, parts], columns[:, whole], np.ones((len(columns), 1))
        bounds = np.block([[values, -gap], [-values, -gap]]), np.r_[sums, -sums]
        assert linprog([0] * len(parts) + [1], *bounds, [[1] * len(parts) + [0]], [1]).fun < 0.12


def test_ten_per_cent_more_imports_everywhere_gives_a_little_more_than_that_of_every_group():
    sums = TABLES[:4].sum(axis=0)
    assert 10.3 < sums.min() < sums.max() < 12.3


def test_the_stored_figures_are_what_the_script_gives_without_the_three_test_tables(monkeypatch):
    printed = published.impact_table
    monkeypatch.setattr(published, "impact_table", lambda number: {"4.9": printed("4.9")}[number])
    for name, (_, cube) in calibrate().items():
        stored = published.by_country(f"five_groups/{name}")
        assert stored.axes == cube.axes
        assert_allclose(stored.values, cube.values, rtol=2e-3, atol=1e-5, err_msg=name)


@pytest.mark.parametrize(("change", "number"), TOTALS.items())
def test_the_commands_meet_the_papers_totals_within_three_tenths(five, change, number):
    shock = ["imports"] if change == "imports" else ["demand", change]
    exports, direct, imports = five.nordhand("table", *shock)
    assert_allclose(exports[NORDIC], published.impact_table(number), atol=0.3, rtol=0)
    if change == "imports":
        in_brackets = [[0, 1.5, 2.9, 3.0], [1.3, 0, 1.4, 2.9], [3.3, 2.1, 0, 4.1], [5.4, 6.4, 5.7, 0]]
        assert_allclose(direct[NORDIC], in_brackets, atol=0.1, rtol=0)
        assert_allclose(imports[NORDIC], published.impact_table("4.2"), atol=0.1, rtol=0)
    else:
        own = [five.nordhand("demand", code, change, 10)[0].direct_imports[at] for at, code in enumerate(NORDIC)]
        assert_allclose(own, published.final_demand().pick(NORDIC, change), atol=0.3, rtol=0)


def test_paper_covers_every_table_and_marks_the_three_tests(five):
    gaps = five.nordhand("paper")[0].set_index("table")
    assert gaps.index.tolist() == [f"4.{number}" for number in range(1, 32)]
    tests = gaps.gap[gaps.fitted == "no"]
    assert tests.index.tolist() == ["4.8", "4.10", "4.15"]
    assert (tests < [1.1, 1.3, 24]).all()
    printed, computed = five.nordhand("paper", "4.26")
    by_group = five.nordhand("demand", "NO", "investment", 10, by="group")[1]
    assert printed.group.tolist() == by_group.group.tolist() == ROWS
    assert printed.SV.tolist() == [1.7, 6.7, 1.2, 1.5, 2.9, 5.6, 2.2, 2.3]
    assert_allclose(computed[NORDIC], by_group[NORDIC])
    assert gaps.gap["4.26"] == pytest.approx((computed[NORDIC] - printed[NORDIC]).abs().max(axis=None))


def test_two_goods_serve_until_five_groups_are_chosen(workspace):
    with pytest.raises(ModexError, match="nordhand set calibration five-groups"):
        workspace.nordhand("imports", "SV", 10, "for", "capital")
    assert list(map(len, workspace.nordhand("paper"))) == [10, 31]
    assert workspace.nordhand("paper", "4.11")[1].group.tolist() == ROWS


@pytest.mark.parametrize("kind", ["flows", "exports"])
def test_a_view_of_two_tables_points_to_the_form_that_loads(workspace, kind):
    workspace.nordhand("show", kind, to="shown.csv")
    with pytest.raises(ModexError, match=f"nordhand show {kind} --long"):
        workspace.nordhand("load", kind, "shown.csv")


def test_the_calibrated_values_make_economic_sense():
    model = calibration("five-groups")
    groups = list(model.goods)
    imports = model.flows.pick("1980", "world", NORDIC, groups)
    shares = model.flows.pick("1980", NORDIC, NORDIC, groups).sum(axis=0) / imports
    assert 0.01 < shares.min() < shares.max() < 0.45
    assert_allclose(imports.sum(axis=1), [17431, 14199, 15625, 28683], rtol=0.005)  # table 2.1
    assert (model.elasticities.pick(NORDIC, groups[:2]) == 0).all()
    assert_allclose(model.elasticities.pick(NORDIC, groups[2:]), -1.5, atol=0.5)  # "mostly between -1 and -2"
    assert min(model.demand.values.min(), model.demand_by_exporter.values.min(), model.impact.values.min()) >= 0
    consumption, investment = (model.demand.pick(NORDIC, name, groups[3:]) for name in ("consumption", "investment"))
    assert (consumption[:, 0] > consumption[:, 1]).all()
    assert (investment[:, 1] / investment[:, 0] > consumption[:, 1] / consumption[:, 0]).all()


def test_a_group_or_a_class_can_be_shocked_alone(five):
    def direct(goods):
        return five.nordhand("imports", "SV", 10, "for", goods)[0].direct_exports

    assert_allclose(direct("consumer") + direct("Investeringsvarer"), direct("finished"))
    assert_allclose(direct("materials") + direct("finished"), direct("all"))
    assert not five.nordhand("prices", "NO", 10, "for", "energy")[0].exports.any()
    with pytest.raises(ModexError, match="not the imports of each"):
        five.nordhand("prices", "SV", 10, "for", 29)
    with pytest.raises(ModexError, match="negative"):
        five.nordhand("demand", "SV", "exports", -50)


def test_the_users_figures_come_before_the_calibrated_ones(five, load):
    five.run("nordhand set feedback NO 0")
    assert five.nordhand("imports", "SV", 10)[0].imports.gt(0).tolist() == [True, True, False, True]
    load("demand", "country,component,value", "SWE,investment,10")
    assert_allclose(
        five.nordhand("demand", "SV", "investment", 10)[0].exports, five.nordhand("imports", "SV", 10)[0].exports
    )
    load("flows", "exporter,importer,value", "DEU,FRA,20 FRA,DEU,30 rest,FRA,100 rest,DEU,300")
    with pytest.warns(ModexWarning, match="own trade data comes first"):
        five.run("nordhand set calibration five-groups")


def test_other_years_stay_with_the_printed_flows(workspace):
    before = workspace.nordhand("decompose")[0]
    workspace.run("nordhand set year 1970\nnordhand set calibration five-groups")
    assert "year 1970 does not fit" in " ".join(workspace.messages)
    assert workspace.nordhand("decompose")[0].equals(before)
