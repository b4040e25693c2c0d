"""No figure is lost or counted twice, and no order matters."""

import random
from itertools import permutations

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modex_cli.api import ModexWarning
from modex_cli.core.errors import ModexError

FLOWS = "exporter,importer,good,value"
TRADE = {
    ("DEU", "FRA"): (203, 61, 17),
    ("FRA", "DEU"): (181, 97, 43),
    ("ITA", "FRA"): (79, 113, 29),
    ("ITA", "DEU"): (131, 59, 71),
    ("USA", "FRA"): (311, 47, 157),
    ("USA", "DEU"): (401, 211, 89),
}
ROWS = [[*pair, good, value] for pair, values in TRADE.items() for good, value in zip("abc", values, strict=True)]
GERMAN_SALES, FRENCH_IMPORTS = 281, 1017


def totals(workspace):
    frame = workspace.nordhand("show", "flows")[0].set_index("exporter")
    return frame.FR["GE"], frame.FR["world"], len(frame)


@pytest.mark.parametrize(
    ("calibration", "kind", "shown"),
    [
        *(("five-groups", kind, f"{kind} --long") for kind in ("imports", "exports", "elasticities", "groups")),
        *(("five-groups", kind, kind) for kind in ("imports", "impact")),
        *(("two-goods", kind, kind) for kind in ("imports", "feedback", "demand")),
    ],
)
def test_what_is_shown_loads_back_to_the_same_result(workspace, calibration, kind, shown):
    shock = "nordhand devalue SV 10 and imports NO 5 for energy"
    before = workspace.run(f"nordhand set calibration {calibration}\n{shock}")[0]
    workspace.run(f"nordhand show {shown} --to out.csv\nnordhand load {kind} out.csv")
    pd.testing.assert_frame_equal(workspace.run(shock)[0], before)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_flows_and_groups_load_back_whole(workspace, load, suffix):
    load("flows", FLOWS, ROWS)
    load("groups", "group,good", "x,a x,b y,b")
    workspace.run("nordhand set feedback all 0.1")
    before = workspace.nordhand("imports", "FR", 10, "for", "a", by="group")[1]
    workspace.run(f"nordhand show flows --long --to f.{suffix}\nnordhand show groups --to g.{suffix}")
    workspace.run(f"nordhand clear flows groups\nnordhand load flows f.{suffix}\nnordhand load groups g.{suffix}")
    assert workspace.nordhand("imports", "FR", 10, "for", "a", by="group")[1].equals(before)


def test_the_order_of_rows_and_columns_plays_no_part(workspace, load):
    shuffler, results = random.Random(1988), []
    for _ in range(4):
        order = shuffler.sample(range(4), 4)
        header, *rows = ([row[at] for at in order] for row in (FLOWS.split(","), *shuffler.sample(ROWS, len(ROWS))))
        load("flows", ",".join(header), rows)
        workspace.run("nordhand set feedback all 0.1\nnordhand set elasticity all -2 for b")
        results.append(workspace.nordhand("devalue", "FR", 10, by="good")[1].set_index("good").sort_index())
        pd.testing.assert_frame_equal(results[0], results[-1])


def test_the_order_of_shocks_plays_no_part(workspace):
    shocks = ["imports SV 10", "purchases SV 1000", "purchases SV 500 for energy"]
    for order in permutations(shocks):
        effects = workspace.run(f"nordhand {' and '.join(order)}")[0]
        assert effects.direct_imports[3] == pytest.approx(10 + 100 * 1500 / 28683.3)


def test_a_matrix_gives_what_its_long_table_gives(workspace, load):
    for header, rows in (
        ("exporter,FRA,DEU", "DEU,281, FRA,,321 World,1017,1283"),
        ("from,DEU,FRA", "world,1283,1017 FRA,321, DEU,,281"),
    ):
        load("flows", header, rows)
        assert totals(workspace) == (GERMAN_SALES, FRENCH_IMPORTS, 4)


@pytest.mark.parametrize(
    ("label", "extra"),
    [
        ("ab", [[*pair, "ab", a + b] for pair, (a, b, _) in TRADE.items()]),
        (
            "Outside",
            [
                ["Outside", to, good, TRADE["ITA", to][at] + TRADE["USA", to][at]]
                for to in ("FRA", "DEU")
                for at, good in enumerate("abc")
            ],
        ),
        (
            "Both",
            [
                [
                    seller,
                    "Both",
                    good,
                    TRADE.get((seller, "FRA"), [0] * 3)[at] + TRADE.get((seller, "DEU"), [0] * 3)[at],
                ]
                for seller in ("DEU", "FRA", "ITA", "USA")
                for at, good in enumerate("abc")
            ],
        ),
    ],
)
def test_a_subtotal_is_named_and_counted_once(workspace, load, label, extra):
    load("flows", FLOWS, extra + ROWS)
    assert f"Passed over the subtotal {label} (in " in workspace.messages[0]
    assert totals(workspace) == (GERMAN_SALES, FRENCH_IMPORTS, 4)


def test_a_heading_is_found_among_hundreds_of_its_own_codes(workspace, load):
    rows = [[*pair, f"{code:04}", 1 + code % 7] for code in range(100, 600) for pair in [*TRADE][:4]]
    chapter = sum(1 + code % 7 for code in range(100, 200))
    load("flows", FLOWS, rows + [[*pair, "01", chapter] for pair in [*TRADE][:4]])
    assert "the subtotal 01 (in 0100, " in workspace.messages[0]
    assert "500 goods" in workspace.messages[0]


def test_among_many_goods_a_sum_that_agrees_by_chance_is_no_subtotal(workspace, load):
    draw = random.Random(1).lognormvariate
    sizes = {f"g{number:02}": draw(2, 1.5) for number in range(60)}
    load(
        "flows",
        FLOWS,
        [[*pair, good, 1 + round(size * draw(0, 1))] for good, size in sizes.items() for pair in [*TRADE][:4]],
    )
    assert "60 goods" in workspace.messages[0]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("DNK,good,FIN,NOR,SWE", "5000,energy,5001,5002,5003 15000,other,15001,,15003"),
        ("other,energy,country", "15003,5003,SWE 15000,5000,DNK ,5002,NOR 15001,5001,FIN"),
    ],
)
def test_a_matrix_has_its_labels_in_any_column(workspace, load, header, rows):
    load("imports", header, rows)
    assert "1 row with no value" in workspace.messages[0]
    shown = workspace.nordhand("show", "imports")[0][["DA", "SF", "NO", "SV"]]
    assert_allclose(shown, [[5000, 5001, 5002, 5003], [15000, 15001, 13364.1, 15003]])


def test_a_total_over_national_products_is_no_product(workspace, load):
    load(
        "import-key",
        "country,product,good,value",
        "NOR,oil,energy,30 NOR,cars,other,70 NOR,Total,energy,30 NOR,Total,other,70",
    )
    load("national-imports", "country,product,value", "NOR,oil,33 NOR,cars,77 NOR,Total,110")
    workspace.run("nordhand set rate NO 1")
    assert_allclose(workspace.nordhand("map")[0].imports, [33, 77])


def test_rows_that_play_no_part_are_named(workspace, load):
    with pytest.warns(ModexWarning, match=r"less than their total.*GE FR \(281 of 300\)"):
        load("flows", FLOWS, [*ROWS, ["FRA", "FRA", "a", 9], ["DEU", "World", "a", 900], ["DEU", "FRA", "total", 300]])
    assert all(
        f"Passed over {what}" in workspace.messages[0] for what in ("sales at home", "sales to the world", "totals")
    )
    assert totals(workspace) == (GERMAN_SALES, FRENCH_IMPORTS, 4)


def test_a_good_in_only_one_table_is_named(workspace, load):
    load("shares", "exporter,importer,good,share", "DEU,FRA,cars,20 FRA,DEU,cars,10 DEU,FRA,power,5")
    with pytest.warns(ModexWarning, match="shares but no imports, and are left out: power"):
        load("imports", "country,good,value", "DEU,cars,100 FRA,cars,200")
    with pytest.warns(ModexWarning, match="no figure for world.*FR power"):
        load("flows", FLOWS, "DEU,FRA,cars,20 FRA,DEU,cars,10 DEU,FRA,power,5 world,FRA,cars,90 world,DEU,cars,90")


@pytest.mark.parametrize(
    ("kind", "header", "rows", "message"),
    [
        ("feedback", "country,feedback", "Norway,0.1 Swedn,0.2", "line 3.*'Swedn'. Did you mean Sweden?"),
        ("elasticities", "good,DNK,NOR,SEW", "other,-1,-1,-1", "'SEW'. Did you mean SWE?"),
        ("flows", FLOWS, [*ROWS, ["Frnace", "DEU", "d", 1]], "Did you mean France?"),
        ("flows", FLOWS, [*ROWS, ["FRA", "DUE", "d", 1]], "Did you mean DEU?"),
        ("flows", FLOWS, [*ROWS, ["wrold", "DEU", "a", 999]], "Did you mean world?"),
        ("flows", FLOWS, "North,South,a,1 South,North,a,1 Nroth,South,b,1", "Did you mean North?"),
    ],
)
def test_a_misspelt_country_is_refused(load, kind, header, rows, message):
    with pytest.raises(ModexError, match=message):
        load(kind, header, rows)


def test_a_new_label_that_is_near_another_is_queried(load):
    with pytest.warns(ModexWarning, match="component of its own. Did you mean investment?"):
        load("demand", "country,component,value", "NOR,investmnet,3")
    with pytest.warns(ModexWarning, match="'metlas' and 'metals'"):
        load("flows", FLOWS, "DEU,FRA,metals,1 FRA,DEU,metlas,1 rest,FRA,metals,9 rest,DEU,metals,9")


def test_other_goods_are_good_36_in_a_file_of_imports(workspace, load):
    with pytest.warns(ModexWarning, match="left out: 1, 3, 4"):
        load("imports", "good,DA,SF,NO,SV", [["Fish", 1, 2, 3, 4], ["Other goods", 5, 6, 7, 8]])
    assert workspace.nordhand("show", "imports")[0].good.tolist() == ["2", "36"]
