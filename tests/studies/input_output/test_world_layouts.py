"""Made-up tables with the labels and the rows of the OECD's and Eurostat's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modex_cli.api import ModexError, ModexWarning
from modex_cli.studies.input_output.labels.sectors import Sectors
from tests.support.worlds import made_up_table, solved_by_loops

OECD_USES = ("HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR")
FIGARO_USES = ("P3_S13", "P3_S14", "P3_S15", "P51G", "P5M")
OECD_GOODS = (
    "A01 A02 A03 B05 B06 B07 B08 B09 C10T12 C13T15 C16 C17_18 C19 C20 C21 C22 C23 C24A C24B C25 C26 C27 C28 C29 C301 "
    "C302T309 C31T33"
)
OECD_SERVICES = "D E F G H49 H50 H51 H52 H53 I J58T60 J61 J62_63 K L M N O P Q R S T"


def with_falling_stocks(table, use):
    stocks = [label for label in table.columns if label.endswith(f"_{use}")]
    table[stocks] *= np.where(np.arange(len(table)) % 2, -0.25, 0.25)[:, None]
    return table


def closed(table, taxes, value_added):
    """With rows of taxes, each a share of purchases, and of value added, each a share of what is left of output."""
    output, purchases = table.sum(axis=1), table.sum()
    rows = {label: share * purchases for label, share in taxes.items()}
    left = output - (purchases + sum(rows.values()))[output.index]
    rows |= {label: share * left for label, share in value_added.items()}
    return pd.concat([table, pd.DataFrame(rows).T[table.columns].fillna(0)])


def us_tariff_on(goods, importer="USA"):
    return lambda buyer, seller, sector: 0.15 if buyer == importer and sector in goods else 0


def assert_effects(found, table, tariff):
    expected = solved_by_loops(table, tariff, lambda sector: 1).effects
    assert sorted(found.index) == sorted(expected.index)
    assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-6)


def in_parts(table, country, parts, sectors):
    """A country's rows and columns shared between two parts, with its own left empty and its final uses kept."""
    for _ in ("rows", "columns"):
        for part, share in zip(parts, (0.75, 0.25), strict=True):
            for sector in sectors:
                table.loc[f"{part}_{sector}"] = share * table.loc[f"{country}_{sector}"]
        table.loc[[f"{country}_{sector}" for sector in sectors]] = 0
        table = table.T.copy()
    return table


@pytest.mark.parametrize(
    ("sectors", "taxes_by_country"),
    [
        (("A01", "C24A", "C302T309", "D"), False),
        (("01T02", "10T12", "24", "35"), True),
        (("D01T03", "D10T12", "D24", "D35T39"), True),
    ],
)
def test_the_oecds_layout(load, io, workspace, sectors, taxes_by_country):
    countries = ("NOR", "USA", "CHN", "MEX", "ROW")
    table = with_falling_stocks(made_up_table(countries, sectors, OECD_USES), "INVNT")
    empty = f"NOR_{sectors[1]}"
    table.loc[empty] = 0
    table[empty] = 0.0
    parted = in_parts(in_parts(table.copy(), "CHN", ("CN1", "CN2"), sectors), "MEX", ("MX1", "MX2"), sectors)
    parted = parted[[*parted.index, *table.columns[len(table) :]]]
    file = closed(parted, {"TLS": 0.03}, {"VA": 1})
    if taxes_by_country:
        owners = [{"CN": "CHN", "MX": "MEX"}.get(label[:2], label[:3]) for label in file.columns]
        taxes = {f"{country}_TAXSUB": file.loc["TLS"] * np.equal(owners, country) for country in countries}
        file = pd.concat([parted, pd.DataFrame(taxes).T, file.loc[["VA"]].rename({"VA": "VALU"})])
    file.loc["OUTPUT" if taxes_by_country else "OUT"] = file.sum()
    file["TOTAL" if taxes_by_country else "OUT"] = file.iloc[:-1].sum(axis=1)
    load(file.to_csv(index_label="V1"))

    io("tariff US all 15")
    said = " ".join(workspace.messages)
    assert "Economies (5)" in said and "Added up as CHN: CN1 and CN2" in said and "MEX: MX1 and MX2" in said
    countries, _, by_sector = io("world --for NO")
    assert_effects(countries, table, us_tariff_on(sectors[:3]))
    assert by_sector["output_base"][sectors[1]] == 0 and pd.isna(by_sector["output_change"][sectors[1]])


@pytest.mark.parametrize(("prefix", "rest"), [("", "FIGW1"), ("CPA_", "FIGW1"), ("", "WRL_REST")])
def test_figaros_layout(load, io, prefix, rest):
    sectors = ("A03", "C10T12", "C31_32", "D35")
    table = with_falling_stocks(made_up_table(("AT", "AU", "NO", "US", "FIGW1"), sectors, FIGARO_USES), "P5M")
    file = closed(
        table,
        {"W2_D21X31": 0.03, "W2_OP_RES": 0, "W2_OP_NRES": 0},
        {"W2_D1": 0.6, "W2_D29X39": 0.05, "W2_B2A3G": 0.35},
    )
    households = [label for label in file.columns if label.endswith("P3_S14")]
    file.loc["W2_OP_RES", households] = 4
    file.loc["W2_OP_NRES", households] = -3
    labels = {label: label.replace("_", f"_{prefix}", 1) for label in table.index}
    load(file.rename(index=labels, columns=labels).to_csv(index_label="rowLabels").replace("FIGW1", rest))

    with pytest.warns(ModexWarning, match="AU is taken as Australia. For Austria, write AUT"):
        io("tariff AU all 15")
    for line in ("tariff --to schedule.csv", "tariff clear", "tariff load schedule.csv"):
        io(line)
    countries, markets, _ = io("world --for Norway")
    assert_effects(countries.rename({rest: "FIGW1"}), table, us_tariff_on(sectors[:3], "AU"))
    assert dict(markets["name"][["AT", "AU", rest]]) == {"AT": "Austria", "AU": "Australia", rest: "Rest of the world"}


def test_a_rounded_table_comes_back_with_its_stated_output(load, io, workspace):
    table = made_up_table(("NOR", "USA"), ("C24", "G"))
    file = table.round(1).assign(Output=table.sum(axis=1))
    load(file.to_csv(), tolerance=1)
    assert_allclose(io("world --for NO")[2]["output_base"][["C24", "G"]], file["Output"][:2])
    assert "seller's own country: Discrepancy" in " ".join(workspace.messages)


@pytest.mark.parametrize(
    ("goods", "services"),
    [
        (OECD_GOODS, OECD_SERVICES),
        ("A01_02 A03 B05_06 B07_08 B09 C10T12 C17_18 C24 C30 C31T33", "D E F G H49 J62_63 T"),
        ("01T02 03 05T06 07T08 09 10T12 20T21 31T33", "35T39 41T43 45T47 49T53 68 69T82 97T98"),
        ("D01T03 D05T06 D09 D10T12 D31T33", "D35 D36T39 D41T43 D84 D97T98"),
        ("A01 B C10-12 C13-C15 C31_C32 C33", "D35 E36 E37T39 G45 L68A M69_70 O84 R90T92 R_S U"),
        ("A B C", "D_E F GTI RTU"),
    ],
)
def test_goods_are_known_by_their_industry_codes(goods, services):
    sectors = Sectors([*goods.split(), *services.split()])
    assert (sectors.goods, sectors.services) == (goods.split(), services.split())


def test_each_of_the_oecds_sectors_has_a_name_of_its_own():
    sectors = Sectors(f"{OECD_GOODS} {OECD_SERVICES}".split())
    for language in ("en", "no"):
        assert len({sectors.name(code).within(language) for code in sectors.codes} - {""}) == 50


@pytest.mark.parametrize(
    "codes", ["PRIM MANU SERV", "01 02 03", "c1 c2 c10", "C01T05 C15T16 C45", "A BTE F", "C24 OTHER", "S1 S2"]
)
def test_other_labels_ask_for_sectors(load, io, codes):
    load(made_up_table(("NOR", "USA"), codes.split()).to_csv())
    with pytest.raises(ModexError, match="do not tell which sectors are goods.*for SECTORS"):
        io("tariff US all 15")
    io(f"tariff US all 15 for {codes.split()[0]}")
    assert io("world")[0]["revenue"]["USA"] > 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.assign(Exports=5.0), "is not the whole world"),
        (lambda table: table.drop(columns="USA_HFCE"), "has no final use for USA"),
        (lambda table: table.assign(SWE_HFCE=[1.0, 2, 3, 4]), "'SWE_HFCE', but SWE has no output"),
        (lambda table: table.rename(index={"USA_G": "G"}, columns={"USA_G": "G"}), "'G' names no country"),
        (lambda table: table.assign(USA_HFCE=0.0, NOR_HFCE=[90.0, 80, 70, 60]), "final demand of USA is not above 0"),
    ],
)
def test_a_table_that_is_no_whole_world_is_refused(load, io, change, cause):
    load(change(made_up_table(("NOR", "USA"), ("C24", "G"))).to_csv())
    with pytest.raises(ModexError, match=cause):
        io("world")


def test_a_national_table_with_underscores_in_its_codes_is_refused(load, io):
    load("row,A01_02,C31_32,P3_S14\nA01_02,1,2,7\nC31_32,3,1,9\n")
    with pytest.raises(ModexError, match="is not an inter-country table"):
        io("world")
