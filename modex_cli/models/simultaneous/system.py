"""A model's equations, matched to its variables and put in order."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.words import same_name
from modex_cli.models.expressions import Expression, applied, lagged, variable
from modex_cli.models.simultaneous import ordering
from modex_cli.models.simultaneous.adjustments import Terms, adjusted_residual, reproducing_add_factor
from modex_cli.models.simultaneous.form import MOST_EQUATIONS, Equation, Parsed
from modex_cli.models.simultaneous.graph import ZERO, Graph, Row
from modex_cli.models.simultaneous.lowering import Lowering

Load = tuple[Row, int]  # a row at a lag
SERIES_KINDS = ("variable", "input")
_MOST_WISHES = 3  # the variables that an equation may prefer, before it takes any that it holds
_MOST_SPARE_SHOWN = 3


class _Lowered(NamedTuple):
    """An equation as nodes of the graph."""

    left: int
    right: int
    terms: Terms
    loads: list[Load]  # all that the sides and terms read


class System:
    """A model's equations as one graph, each with the variable that it determines, and in blocks to solve in turn."""

    # Its names.
    endogenous: tuple[str, ...]
    exogenous: tuple[str, ...]
    recomputed: tuple[str, ...]  # endogenous variables that are assumed for the solution, and then worked out anew
    coefficients: tuple[str, ...]

    # How far it looks back and ahead.
    lags: dict[str, int]  # every variable, with its longest lag
    leads: dict[str, int]  # the variables that have leads, with the longest
    expected: tuple[str, ...]  # the endogenous variables with leads, which tie all periods together
    depth: int  # the longest lag of all
    reach: int  # the longest lead of all

    # Its equations, by name unless said otherwise.
    equations: dict[str, Equation]
    equation_of: dict[str, Equation]  # by the variable that it determines
    sides: dict[str, tuple[int, int]]  # the nodes of the left and the right side
    loads: dict[str, list[Load]]
    blocks: list[tuple[str, ...]]  # in the order of solution

    rows: dict[Row, int]  # where each series stands in a table of data

    def __init__(self, parsed: Parsed, dialect: str, texts: Mapping[str, str], per_year: int) -> None:
        self.source = " and ".join(texts)
        self.text = "\n".join(texts.values())
        self.dialect = dialect
        self.per_year = per_year
        self.notes = list(parsed.notes)
        self.cautions = parsed.cautions
        self.corrections = parsed.corrections
        self.undecided = parsed.undecided
        self.aliases = parsed.aliases
        self._check_size(parsed)
        equations = self._without_shared_labels(parsed.equations)

        self.graph = Graph()
        self._lowering = Lowering(self.graph, parsed.coefficients)
        self._afterwards = {equation.variable: equation.after for equation in equations if equation.after}
        lowered = self._lowered(equations)
        loads = [load for nodes in lowered for load in nodes.loads]
        self._find_endogenous(parsed.endogenous, loads)
        self._find_other_names(parsed.coefficients, loads)
        self._find_lags(loads)
        self._find_leads(loads)

        variables, blocks = self._ordered(equations, lowered, parsed.hints)
        self._keep_by_name(_named(equations, variables), lowered, blocks)
        for name in self._terms:
            self.residual(name)  # a left side that does not suit its code is refused now, not when solving
        self._find_optional_series(parsed)
        self._find_instruments()
        self._lay_out_rows()

    def _check_size(self, parsed: Parsed) -> None:
        if not parsed.equations:
            empty = f"{self.source} holds no equations. It was read as {self.dialect}."
            raise ModexError(" ".join([empty, *parsed.notes, *parsed.cautions]))
        if len(parsed.equations) > MOST_EQUATIONS:
            raise ModexError(f"{self.source} has too many equations: the limit is {MOST_EQUATIONS:,}.")

    def _without_shared_labels(self, equations: Sequence[Equation]) -> list[Equation]:
        uses = Counter(equation.name for equation in equations if equation.name)
        if shared := [label for label, count in uses.items() if count > 1]:
            self.notes.append(f"Equations that share a label go by their variables instead: {listing(shared)}.")
        return [equation._replace(name="") if uses[equation.name] > 1 else equation for equation in equations]

    def node(self, expression: Expression, equation: Equation) -> int:
        """The node of an expression within this equation.

        To an equation that is part of the solution, a variable that is worked out afterwards is an input.
        """
        try:
            node = self._lowering.node(expression)
        except ModexError as error:
            raise ModexError(f"{equation.place}: {error}") from None
        return self.graph.replaced(node, self._as_input) if self._afterwards and not equation.after else node

    def _as_input(self, node: int) -> int:
        """The input for a load of a variable that is not yet worked out. Any other node stays as it is."""
        if self.graph.nodes[node][0] != "load":
            return node
        _, row, lag = self.graph.nodes[node]
        if row.kind != "variable" or row.name not in self._afterwards:
            return node
        is_worked_out = lag > 0 and self._afterwards[row.name] == "period"
        return node if is_worked_out else self.graph.load(Row("input", row.name), lag)

    def _lowered(self, equations: Sequence[Equation]) -> list[_Lowered]:
        sides = [self._sides(equation) for equation in equations]
        lowered = []
        for equation, (left, right) in zip(equations, sides, strict=True):
            terms = self._terms_of(equation)
            lowered.append(_Lowered(left, right, terms, self.graph.loads(left, right, *terms)))
        return lowered

    def _sides(self, equation: Equation) -> tuple[int, int]:
        """With an autoregressive error, the right side gains rho * (left - right)(-lag) for each lag."""
        error = applied("-", equation.left, equation.right)
        right = equation.right
        for lag, rho in equation.autoregression.items():
            right = applied("+", right, applied("*", rho, lagged(error, lag)))
        return self.node(equation.left, equation), self.node(right, equation)

    def _terms_of(self, equation: Equation) -> Terms:
        return Terms(*[self.node(variable(name), equation) if name else ZERO for name in equation.adjustment])

    def _find_endogenous(self, declared: Sequence[str], loads: Sequence[Load]) -> None:
        """A variable that no equation reads is left out, with a note."""
        read = set(_names_of(loads, "variable"))
        self.endogenous = tuple(name for name in declared if name in read)
        if unused := [name for name in declared if name not in read]:
            self.notes.append(f"Declared endogenous, but in no equation: {listing(unused)}.")

    def _find_other_names(self, coefficients: Sequence[str], loads: Sequence[Load]) -> None:
        endogenous = set(self.endogenous)
        self.exogenous = tuple(name for name in _names_of(loads, "variable", "at") if name not in endogenous)
        self.recomputed = _names_of(loads, "input")
        read = set(_names_of(loads, "coefficient"))
        self.coefficients = tuple(name for name in coefficients if name in read)

    def _find_lags(self, loads: Sequence[Load]) -> None:
        self.lags = dict.fromkeys((*self.endogenous, *self.exogenous), 0)
        lagged_loads = [(row, lag) for row, lag in loads if lag > 0]
        for row, lag in lagged_loads:
            if row.kind in SERIES_KINDS:
                self.lags[row.name] = max(self.lags[row.name], lag)
        self.depth = max((lag for _, lag in lagged_loads), default=0)

    def _find_leads(self, loads: Sequence[Load]) -> None:
        self.leads = {}
        led_loads = [(row, lag) for row, lag in loads if lag < 0]
        for row, lag in led_loads:
            if row.kind in SERIES_KINDS:
                self.leads[row.name] = max(self.leads.get(row.name, 0), -lag)
        self.reach = max((-lag for _, lag in led_loads), default=0)
        led = set(_names_of(led_loads, "variable"))
        self.expected = tuple(name for name in self.endogenous if name in led)

    def _keep_by_name(
        self, equations: dict[str, Equation], lowered: Sequence[_Lowered], blocks: Sequence[Sequence[int]]
    ) -> None:
        """`lowered` is in the order of the equations, and `blocks` hold positions in that order."""
        self.equations = equations
        self.equation_of = {equation.variable: equation for equation in equations.values()}
        names = list(equations)
        self.blocks = [tuple(names[position] for position in block) for block in blocks]
        self.sides = {}
        self.loads = {}
        self._terms: dict[str, Terms] = {}
        for name, nodes in zip(names, lowered, strict=True):
            self.sides[name] = nodes.left, nodes.right
            self.loads[name] = nodes.loads
            if any(nodes.terms):
                self._terms[name] = nodes.terms

    def _find_optional_series(self, parsed: Parsed) -> None:
        """The series that a simulation can do without."""
        assumed = {*self.exogenous, *self.recomputed}
        self.zero_unless_given = dict.fromkeys(name for name in parsed.zero_unless_given if name in assumed)
        # The value that a switch fixes a variable at is needed only while the switch is on.
        fixed = (equation.adjustment.fixed for equation in self.equations.values())
        self.needed_if_switched = frozenset(name for name in fixed if name in assumed)
        self.optional = self.needed_if_switched.union(self.zero_unless_given)

    def _find_instruments(self) -> None:
        """The nodes of each equation's instruments, and the series that nothing else reads."""
        self.instruments = {
            name: [self.node(instrument, equation) for instrument in equation.estimator.instruments]
            for name, equation in self.equations.items()
            if equation.estimator.instruments
        }
        self.instrument_loads = self.graph.loads(*chain.from_iterable(self.instruments.values()))
        named = _names_of(self.instrument_loads, "variable")
        self.only_instruments = tuple(name for name in named if name not in self.lags)

    def _lay_out_rows(self) -> None:
        every = [Row("variable", name) for name in self.lags]
        every += [row for loads in (*self.loads.values(), self.instrument_loads) for row, _ in loads]
        every += [Row("add-factor", name) for name in self.equations]
        self.rows = {row: position for position, row in enumerate(dict.fromkeys(every))}

    def _ordered(
        self, equations: Sequence[Equation], lowered: Sequence[_Lowered], hints: Sequence[str]
    ) -> tuple[list[str], list[list[int]]]:
        """The variable of each equation, and the blocks in the order of solution."""
        unknowns = _numbered_unknowns(self.endogenous)
        holds = []
        preferred = []
        for equation, nodes in zip(equations, lowered, strict=True):
            holds.append(_unknowns_among(nodes.loads, unknowns))
            # An equation prefers the variable that it is named for, and then those on its left side.
            wishes = [(Row("variable", equation.variable or equation.name), 0), *self.graph.loads(nodes.left)]
            preferred.append(_unknowns_among(wishes, unknowns)[:_MOST_WISHES])
        owner = ordering.match(holds, preferred)
        if len(owner) != len(equations) or len(owner) != len(self.endogenous):
            raise ModexError(" ".join([self._mismatch(equations, holds, owner), *hints]))
        variables = {equation: self.endogenous[unknown] for unknown, equation in owner.items()}
        needs = [sorted(owner[unknown] for unknown in held) for held in holds]
        return [variables[position] for position in range(len(equations))], ordering.blocks(needs)

    def _mismatch(self, equations: Sequence[Equation], holds: Sequence[Sequence[int]], owner: dict[int, int]) -> str:
        """The message that says which variables and equations the matching has left over."""
        said = [
            f"{self.source}: {len(equations)} equations cannot determine {len(self.endogenous)} endogenous variables."
        ]
        if lacking := [name for position, name in enumerate(self.endogenous) if position not in owner]:
            said.append(f"No equation is left for {listing(lacking)}.")
        spare = sorted(set(range(len(equations))) - set(owner.values()))
        for position in spare[:_MOST_SPARE_SHOWN]:
            rivals = [equations[rival] for rival in ordering.rivals(position, holds, owner)]
            said.append(_left_over(equations[position], rivals))
        if len(spare) > _MOST_SPARE_SHOWN:
            said.append(f"So are {len(spare) - _MOST_SPARE_SHOWN} more.")
        return " ".join(said)

    def _own(self, equation: str) -> int:
        return self.graph.load(Row("variable", self.equations[equation].variable))

    def residual(self, equation: str) -> int:
        """The node that is zero when the equation holds: left - (right + add-factor), unless a code adds terms."""
        graph = self.graph
        left, right = self.sides[equation]
        right = graph.apply("+", right, graph.load(Row("add-factor", equation)))
        if equation not in self._terms:
            return graph.apply("-", left, right)
        try:
            return adjusted_residual(graph, self._own(equation), left, right, self._terms[equation])
        except ModexError as error:
            raise ModexError(f"{self.equations[equation].place}: {error}") from None

    def shortfall(self, equation: str) -> int:
        """The node of the add-factor that would make the equation hold: left - right, unless a code adds terms."""
        left, right = self.sides[equation]
        if equation not in self._terms:
            return self.graph.apply("-", left, right)
        return reproducing_add_factor(self.graph, self._own(equation), left, right, self._terms[equation])

    def equation(self, word: str) -> Equation:
        """The equation that a word names, by its own name or that of its variable, in any letter case."""
        known = self.equation_of | self.equations
        if (name := same_name(word, known)) is None:
            raise ModexError(f"The model has no equation for {quoted(word)}.{did_you_mean(word, known)}")
        return known[name]

    def uses(self, equation: str) -> dict[str, list[int]]:
        """An equation's variables and coefficients, each with its lags. A value from a fixed period has no lag."""
        lags: dict[str, list[int]] = {}
        for row, lag in self.loads[equation]:
            if row.kind == "at":
                lags.setdefault(row.name, [])
            elif row.kind in (*SERIES_KINDS, "coefficient"):
                lags.setdefault(row.name, []).append(lag)
        return {name: sorted(own_lags) for name, own_lags in lags.items()}

    def needs(self, equations: Sequence[str]) -> list[list[int]]:
        """For each of these equations, the positions of those among them whose variables it reads without a lag."""
        unknowns = _numbered_unknowns([self.equations[name].variable for name in equations])
        return [_unknowns_among(self.loads[name], unknowns) for name in equations]


def _names_of(loads: Sequence[Load], *kinds: str) -> tuple[str, ...]:
    """The names of the rows of these kinds, each once, in the order in which they are first read."""
    return tuple(dict.fromkeys(row.name for row, _ in loads if row.kind in kinds))


def _numbered_unknowns(variables: Sequence[str]) -> dict[Load, int]:
    """The position of each variable, by the load of its present value."""
    return {(Row("variable", name), 0): position for position, name in enumerate(variables)}


def _unknowns_among(loads: Sequence[Load], unknowns: Mapping[Load, int]) -> list[int]:
    return [unknowns[load] for load in loads if load in unknowns]


def _left_over(equation: Equation, rivals: Sequence[Equation]) -> str:
    """Why an equation gets no variable. Its `rivals` have taken all that it could have had."""
    if rivals:
        lines = [rival.place.rpartition(" ")[2] for rival in rivals]
        why = f"its variables go to the equations at line {listing(lines, 6)}"
    else:
        why = "it holds no endogenous variable in the current period"
    return f"{equation.place}: {quoted(equation.text)} is left over: {why}."


def _named(equations: Sequence[Equation], variables: Sequence[str]) -> dict[str, Equation]:
    """The equations by name, each with its variable. One without a label is named after that."""
    labels = {equation.name for equation in equations}
    named: dict[str, Equation] = {}
    for equation, determined in zip(equations, variables, strict=True):
        name = equation.name or determined
        while not equation.name and (name in labels or name in named):
            name += "_EQ"
        named[name] = equation._replace(name=name, variable=determined)
    return named
