"""The transcription against the sums that the paper prints, and the calibration against its tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modex_cli.studies.nordhand.figures import published

NORDIC = ("DA", "SF", "NO", "SV")
ENERGY = ["4", "5", "6", "7", "8"]
TABLE_4_1 = [[0.2, 1.6, 3.0, 3.1], [1.5, 0.2, 1.6, 3.0], [3.4, 2.3, 0.3, 4.3], [5.6, 6.6, 6.0, 0.5]]
TABLE_4_2 = [[10.02, 0.07, 0.17, 0.25], [0.16, 10.01, 0.09, 0.22], [0.36, 0.17, 10.02, 0.31], [0.6, 0.52, 0.37, 10.05]]


def trade(year, goods=("energy", "other")):
    flows = np.nan_to_num(published.flows().pick(year, NORDIC, NORDIC, goods)).sum(axis=2)
    return flows, published.flows().pick(year, "world", NORDIC, goods).sum(axis=1)


def matrix(frame):
    return frame[list(NORDIC)].to_numpy()


@pytest.mark.parametrize(
    ("year", "goods", "sums", "per_cents"),
    [
        ("1970", ["energy", "other"], [844.6, 578.6, 636.9, 1865.8, 17657.2], [6.36, 3.86, 4.56, 17.4]),
        ("1981", ["energy", "other"], [3045.5, 3244.0, 2855.2, 6271.0, 75938.8], [5.21, 5.25, 4.73, 13.3]),
        ("1970", ["other"], [770.3, 565.9, 604.8, 1826.2, 15885.1], [6.44, 4.18, 4.85, 18.9]),
        ("1981", ["other"], [2663.7, 2904.5, 2085.8, 5445.5, 57943.4], [5.95, 6.04, 4.68, 15.0]),
    ],
)
def test_flows_meet_the_sums_of_table_2_7(year, goods, sums, per_cents):
    flows, imports = trade(year, goods)
    assert_allclose([*flows.sum(axis=1), imports.sum()], sums)
    assert [float(f"{share:.3g}") for share in 100 * flows.sum(axis=1) / (imports.sum() - imports)] == per_cents


@pytest.mark.parametrize("year", ["1970", "1981"])
def test_flows_agree_with_the_tables_of_shares(year):
    flows, imports = trade(year)
    gaps = np.nan_to_num(np.abs(100 * flows / imports - published.shares().pick(year, NORDIC, NORDIC, "total")))
    assert np.argwhere(gaps > 0.01).tolist() == [[1, 3], [2, 3]]
    assert gaps.max() < 0.04
    flows, imports = trade(year, ["energy"])
    by_good = np.nan_to_num(published.shares().pick(year, NORDIC, NORDIC, ENERGY))
    assert (by_good.min(axis=2) <= 100 * flows / imports).all()
    assert (by_good.max(axis=2) >= 100 * flows / imports).all()


def test_shares_meet_the_sums_of_table_2_8_and_leave_room_for_the_rest():
    years = ["1970", "1975", "1981"]
    printed = [[22.89, 21.41, 28.71, 18.70], [21.68, 21.52, 27.93, 19.25], [20.06, 15.98, 26.92, 19.00]]
    printed[0][3] -= 7.75 - 7.73  # tables 2.8 and 2.9 disagree on Denmark's share
    assert_allclose(np.nansum(published.shares().pick(years, NORDIC, NORDIC, "total"), axis=1), printed)
    shares = published.shares().pick(years, NORDIC, NORDIC, list(published.goods()))
    assert np.count_nonzero(~np.isnan(shares)) == 3 * 12 * 36
    sums = np.nansum(shares, axis=1)
    assert_allclose(sums[sums > 100 + 1e-9], [100.05])


def test_the_other_tables_are_whole():
    assert_allclose(published.impact_table("4.15").sum(axis=1), [207.5, 183.4, 311.7, 197.8])
    assert published.elasticities().values.shape == (4, 21)
    assert (published.elasticities().values < 0).all()
    assert [code for code, good in published.goods().items() if "energy" in good.groups] == ENERGY


def test_the_feedback_is_the_least_squares_fit():
    abroad = 1 - np.eye(4)
    slopes = (abroad * TABLE_4_1 * TABLE_4_2).sum(axis=0) / (abroad * TABLE_4_1 * TABLE_4_1).sum(axis=0)
    assert_allclose(published.calibrated().pick(NORDIC, "feedback"), slopes, atol=0.0005)


def test_the_calibration_meets_tables_4_1_and_4_2(workspace):
    frames = [workspace.nordhand("imports", country, 10)[0] for country in NORDIC]
    assert_allclose([frame.exports for frame in frames], TABLE_4_1, atol=0.6, rtol=0)
    assert_allclose([frame.imports for frame in frames], TABLE_4_2, atol=0.1, rtol=0)
    assert "calibration" in " ".join(frames[0].attrs["notes"])
    exports, _, imports = workspace.nordhand("table", "imports")
    assert_allclose(matrix(exports), [frame.exports for frame in frames])
    assert_allclose(matrix(imports), [frame.imports for frame in frames])


def test_prices_meet_table_4_9_and_have_the_signs_of_table_4_8(workspace):
    without = matrix(workspace.nordhand("table", "prices", no_pass_through=True)[0])
    assert_allclose(np.diag(without), [-10.3, -11.5, -9.0, -11.9], atol=0.03, rtol=0)
    assert (without < 0).all()
    passed = matrix(workspace.nordhand("table", "prices")[0])
    assert (np.sign(passed) == 1 - 2 * np.eye(4)).all()
    assert (np.diag(passed) > np.diag(without)).all()


def test_paper_reports_the_gaps_whatever_is_loaded(pair):
    gaps = pair.nordhand("paper")[0].set_index("table").gap
    printed, computed = pair.nordhand("paper", "4.1")
    assert matrix(printed).tolist() == TABLE_4_1
    assert gaps["4.1"] == pytest.approx(np.abs(matrix(computed) - TABLE_4_1).max())
    assert np.isnan(gaps["4.10"])


def test_share_effects_have_the_signs_that_section_2_reports(workspace):
    """Denmark and Sweden lost shares, and Finland and Norway won. Two goods miss only Denmark in Norway."""
    frame = workspace.nordhand("decompose")[0]
    wrong = frame[(frame.share_effect > 0) != frame.exporter.isin(["SF", "NO"])]
    assert wrong[["exporter", "importer"]].to_numpy().tolist() == [["DA", "NO"]]


def test_shares_of_36_goods_need_no_input(workspace):
    wood = workspace.nordhand("shares", "Norway", 1970)[0].set_index("good").loc["15"]
    assert_allclose(wood[["DA", "SF", "SV", "rest"]].tolist(), [5.81, 3.80, 60.97, 29.42])
    after = workspace.nordhand("shares", "NO", "after", "prices", "SV", 10, "for", 29, no_pass_through=True)[0]
    assert_allclose(after.set_index("good").SV[["29", "30"]], [19.28 * 1.1**-1.3, 17.49])
