"""Totals are found by their figures, and lines in another language are no products. All tables are made up."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modex_cli.api import ModexError, ModexWarning

pytestmark = pytest.mark.filterwarnings("error::modex_cli.api.ModexWarning")

# inv(I - A) has the column sums 0.9 / 0.625 and 0.95 / 0.625.
MULTIPLIERS = [1.44, 1.52]
OUT = """\
V1,NOR_A01,SWE_A01,NOR_HFCE,SWE_HFCE,OUT
NOR_A01,20,30,35,15,100
SWE_A01,10,40,90,60,200
TLS,10,30,25,5,0
VA,60,100,0,0,0
OUT,100,200,0,0,0
"""
ALL_INDUSTRIES = """\
row,Farm,Mill,Households,Exports,All industries
Farm,20,30,35,15,100
Mill,10,40,90,60,200
Imports,10,30,25,5,70
Wages,40,60,,,100
Operating surplus,20,40,,,60
All industries,100,200,150,80,530
"""
GERMAN = """\
row,Farm,Mill,Haushalte,Ausfuhr
Farm,20,30,35,15
Mill,10,40,90,60
Einfuhr,10,30,25,5
Löhne,40,60,,
Überschuss,20,40,,
Produktionswert,100,200,,
"""
HUNGARIAN = GERMAN.replace("Einfuhr", "Behozatal").replace("Ausfuhr", "Kivitel").replace("Produktionswert", "Termelés")


def made_up(products, uses, seed=0):
    """The products' rows of a table, and their output multipliers by the textbook formula."""
    random, size = np.random.default_rng(seed), len(products)
    flows = random.lognormal(5, 1, (size, size))
    final = random.lognormal(5, 0.5, (size, len(uses))) * 6 * size / len(uses)
    table = pd.DataFrame(np.hstack([flows, final]), products, [*products, *uses])
    output = table.sum(axis=1).to_numpy()
    return table, np.linalg.inv(np.eye(size) - flows / output).sum(axis=0)


def add_inputs(table, products, shares):
    """Rows that share out what the products' columns lack."""
    rest = table.loc[products].sum(axis=1) - table.loc[products, products].sum()
    for label, share in shares.items():
        table.loc[label] = share * rest


@pytest.mark.parametrize(
    "table",
    [OUT, OUT.replace("OUT", "XQ"), ALL_INDUSTRIES, ALL_INDUSTRIES + "Total,200,400,300,160,1060\n"],
    ids=["OUT", "XQ", "All industries", "summed once more"],
)
def test_a_total_on_both_sides_is_no_product(load, io, table):
    assert "2 products" in load(table)
    assert_allclose(io("multipliers")[0].output, MULTIPLIERS)


@pytest.mark.parametrize("size", [2, 3, 40])
@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (["Mind"], ["Mind"]),
        (["Folyó"], ["Folyó"]),
        (["Folyó", "Mind"], ["Folyó", "Mind"]),
        (["Mind"], []),
        ([], ["Mind"]),
        ([], ["Folyó", "Végső", "Mind"]),
    ],
)
def test_rounded_totals_anywhere_under_any_label(load, io, size, rows, columns):
    products = [f"S{number:02}" for number in range(size)]
    table, expected = made_up(products, ["Households", "Exports"], size)
    add_inputs(table, products, {"Imports": 0.2, "Wages": 0.5, "Operating surplus": 0.3})
    lines, uses = list(table.index), list(table.columns)
    table.loc["Mind"], table.loc["Folyó"] = table.sum(), table.loc[products].sum()
    table["Mind"], table["Folyó"] = table[uses].sum(axis=1), table[products].sum(axis=1)
    table["Végső"] = table.Households + table.Exports
    for place in (0, 1, size, size + 3):
        arranged = table.loc[lines[:place] + rows + lines[place:], uses[:place] + columns + uses[place:]]
        assert f"{size} products" in load(arranged.round(1).to_csv(index_label="row"))
        assert_allclose(io("multipliers")[0].output, expected, rtol=1e-3)


def test_a_total_beside_subtotals_and_rows_that_are_no_inputs(load, io):
    products = [f"S{number:02}" for number in range(12)]
    table, expected = made_up(products, ["Households", "Exports"])
    add_inputs(table, products, {"Wages": 0.6, "Operating surplus": 0.4})
    table.loc["Mind"] = table.sum()
    table["Mind"] = table.sum(axis=1)
    table.loc["Ipar"] = table.loc[products[:5]].sum()
    table["Ipar"] = table[products[:5]].sum(axis=1)
    table.loc["CO2", products] = np.arange(12) * 1000
    assert "12 products" in load(table.round(2).to_csv(index_label="row"))
    assert_allclose(io("multipliers")[0].output, expected, rtol=1e-4)


@pytest.mark.parametrize(("first", "second"), [(100, 200), (50, 150)], ids=["all uses", "final uses"])
def test_a_lone_total_of_round_figures_is_no_final_use(load, io, first, second):
    load(f"row,a,b,Households,Exports,Mind\na,20,30,30,20,{first}\nb,10,40,90,60,{second}\n")
    assert_allclose(io("multipliers")[0].output, MULTIPLIERS)


@pytest.mark.parametrize(
    "table",
    [
        "row,a,b,c,Use\na,10,10,20,60\nb,10,10,20,60\nc,20,20,40,120\nOutput,100,100,200,\n",
        "row,a,b,c,Use\na,10,5,20,65\nb,5,10,20,65\nc,20,20,50,110\n",
        "row,a,b,c,Use\na,20,20,10,50\nb,10,10,30,50\nc,5,5,40,50\nVA,65,65,20,\n",
    ],
)
def test_a_line_that_only_looks_like_a_sum_stays(load, io, table):
    assert "3 products" in load(table)
    assert io("model 1")[0].output["a"] == pytest.approx(100)


def test_primary_inputs_and_final_uses_in_german(load, io):
    with pytest.warns(ModexWarning, match="unknown labels are counted as value added: Löhne, Überschuss"):
        said = load(GERMAN)
    assert "Exports: Ausfuhr" in said and "Imports: Einfuhr" in said
    assert_allclose(io("multipliers")[0].output, MULTIPLIERS)


@pytest.mark.parametrize(
    "table",
    [HUNGARIAN, HUNGARIAN.replace("200,,", "200,150,80"), HUNGARIAN.replace("25,5", "35,5").rpartition("Termelés")[0]],
    ids=["plain", "with totals of the uses", "imports equal exports"],
)
def test_lines_in_an_unknown_language_load_with_a_warning(load, io, table):
    with pytest.warns(ModexWarning) as caught:
        load(table)
    said = " ".join(str(warning.message) for warning in caught)
    assert "'Behozatal' is counted as value added" in said and "final use at home: Haushalte, Kivitel" in said
    assert_allclose(io("multipliers")[0].output, MULTIPLIERS)


@pytest.mark.parametrize("table", [GERMAN, HUNGARIAN, GERMAN.partition("Einfuhr")[0]], ids=range(3))
@pytest.mark.parametrize(("label", "spelling"), [("Mill", "Mil"), ("Mill", "Mühle"), ("Farm", "Hof")])
def test_a_misspelt_product_is_still_caught(load, table, label, spelling):
    with pytest.raises(ModexError, match=f"row '{label}' stands where column '{spelling}' does"):
        load(table.replace(label, spelling, 1))


def inter_country(areas, sectors, uses):
    products = [f"{area}_{sector}" for area, sector in product(areas, sectors)]
    return products, *made_up(products, [f"{area}_{use}" for area, use in product(areas, uses)])


@pytest.mark.parametrize(
    ("taxes", "value_added", "output"), [(["TLS"], "VA", "OUT"), (["NOR_TAXSUB", "CHN_TAXSUB"], "VALU", "OUTPUT")]
)
def test_the_oecds_inter_country_table(load, io, taxes, value_added, output):
    uses = ["HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR"]
    products, table, expected = inter_country(["NOR", "ROW", "CN1", "CN2"], ["A01", "C24", "P"], uses)
    table.columns = [*products, *(f"{area}_{use}" for area, use in product(["NOR", "ROW", "CHN", "MEX"], uses))]
    add_inputs(table, products, dict.fromkeys(taxes, 0.05) | {value_added: 1 - 0.05 * len(taxes)})
    table.loc[taxes[0], "NOR_HFCE"] = 77
    for empty in ("NOR_T", "CHN_A01", "CHN_C24", "CHN_P"):
        table.loc[empty], table[empty] = 0, 0
    table.loc[output] = table.sum()
    table["OUT" if output == "OUT" else "TOTAL"] = table.loc[products].sum(axis=1)
    said = load(table.fillna(0).round(4).to_csv(index_label="V1"))
    assert f"Taxes on products: {', '.join(taxes)}" in said and "Without output: NOR_T, CHN_A01" in said
    assert_allclose(io("multipliers")[0].output[products], expected, rtol=1e-6)
    assert {"NOR_HFCE", "CHN_DPABR"} <= set(io("content")[0].index)


@pytest.mark.parametrize("prefix", ["", "CPA_"])
def test_eurostats_inter_country_table(load, io, prefix):
    sectors = [prefix + sector for sector in ("A01", "C24", "D35", "P85")]
    uses = ["P3_S13", "P3_S14", "P3_S15", "P51G", "P5M"]
    products, table, expected = inter_country(["NO", "SE", "FIGW1"], sectors, uses)
    shares = {"D21X31": 0.1, "OP_RES": 0, "OP_NRES": 0, "D1": 0.5, "D29X39": 0.1, "B2A3G": 0.3}
    add_inputs(table, products, {f"W2_{code}": share for code, share in shares.items()})
    table.loc[["W2_OP_RES", "W2_OP_NRES"], "NO_P3_S14"] = 40, -30
    said = load(table.fillna(0).round(3).to_csv(index_label="rowLabels"))
    assert "Taxes on products: W2_D21X31" in said and "Wages: W2_D1" in said
    assert_allclose(io("multipliers")[0].output[products], expected, rtol=1e-5)
    assert {"NO_P3_S14", "FIGW1_P5M"} <= set(io("content")[0].index)
