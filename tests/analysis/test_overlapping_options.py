"""No option is dropped for another without a word, and their order changes nothing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli.api import ModexError
from modex_cli.core.periods import Period, match_range

SETTINGS = st.builds(
    "--{} {}{}={}".format,
    st.sampled_from(["sd", "common"]),
    st.sampled_from(["V", "R", "D1", "import"]),
    st.sampled_from(["", ".NO", ".NO,SV", ".SV,DA", ".NORDIC", ".all,-NO"]),
    st.sampled_from([0, 0.1, 0.2]),
)


@settings(max_examples=25)
@given(options=st.lists(SETTINGS, min_size=2, max_size=5), data=st.data())
def test_the_order_of_options_never_changes_a_fan(plain, options, data):
    def outcome(words):
        try:
            table = plain.run(f"fan XEN {' '.join(words)}")[0]
        except ModexError as error:
            return str(error)
        return table.to_numpy().tolist(), table.attrs

    options = [*options, "--draws 20", "--seed 3"]
    assert outcome(options) == outcome(data.draw(st.permutations(options)))


def test_the_narrower_setting_counts(plain):
    spelt_out = plain.fan("XEN", draws=50, sd={"V.NO": 2, "V.ABROAD": 1})
    assert plain.fan("XEN", draws=50, sd={"V.NO": 2, "V": 1}).equals(spelt_out)
    assert not plain.fan("XEN", draws=50, sd={"V": 1}).equals(spelt_out)
    with pytest.warns(UserWarning, match="V=5 has no effect"):
        assert plain.fan("XEN", draws=50, sd={"V.NO": 2, "V.ABROAD": 1, "V": 5}).equals(spelt_out)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fan XEN --sd V=1 --sd v=2", "disagree about V CA"),
        ("fan XEN --common R.NO,SV=1 --common R.SV,DA,SF=2", "disagree about R SV"),
        ("fan XEN --estimated errors --estimated residuals", "not both"),
        ("fan XEN --sd V=1 --seed 1 --seed 2", "only once"),
        ("multipliers by country --by variable", "only once"),
        ("explain XEN mr mr by country --by variable", "only once"),
        ("exogen load x.csv as growth --levels", "Choose one"),
    ],
)
def test_conflicts_are_refused(plain, line, message):
    with pytest.raises(ModexError, match=message):
        plain.run(line)


@pytest.mark.parametrize("words", ["--format csv --format json", "--archives a --archives b", "--lang no --lang en"])
def test_the_programs_own_options_too(cli, capsys, words):
    with pytest.raises(SystemExit, match="2"):
        cli(*words.split(), "list")
    assert "only once" in capsys.readouterr().err


@pytest.mark.parametrize("mark", ["-", "\u2013", ":", ".."])
def test_ranges_of_periods(mark):
    assert match_range(f"1981{mark}1983") == (Period.of(1981), Period.of(1983))
    assert match_range(f"1981-q2{mark}1983K4") == (Period.of(1981, 2), Period.of(1983, 4))
    assert match_range(f"1981{mark}83") is None and match_range("1981-Q2") is None
