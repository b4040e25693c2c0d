"""A model's equations, matched to its variables and put in order."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.words import same_name
from modex_cli.models.expressions import Expression, applied, lagged, variable
from modex_cli.models.simultaneous import ordering
from modex_cli.models.simultaneous.adjustments import Terms, adjusted_residual, reproducing_add_factor
from modex_cli.models.simultaneous.form import MOST_EQUATIONS, Equation, Parsed
from modex_cli.models.simultaneous.graph import ZERO, Graph, Row

Load = tuple[Row, int]  # a row at a lag
SERIES_KINDS = ("variable", "input")


class System:
    """`lags` has every variable with its longest lag, and `leads` those that have any with their longest lead."""

    def __init__(self, parsed: Parsed, dialect: str, texts: Mapping[str, str], per_year: int) -> None:
        self.source, self.text = " and ".join(texts), "\n".join(texts.values())
        self.dialect, self.per_year, self.notes = dialect, per_year, list(parsed.notes)
        self.cautions, self.corrections = parsed.cautions, parsed.corrections
        self.undecided, self.aliases = parsed.undecided, parsed.aliases
        self._check_size(parsed)
        equations = self._without_shared_labels(parsed.equations)
        self.graph = Graph(parsed.coefficients)
        self._afterwards = {equation.variable: equation.after for equation in equations if equation.after}
        sides = [self._sides(equation) for equation in equations]
        terms = [self._terms_of(equation) for equation in equations]
        loads = [self.graph.loads(*pair, *own_terms) for pair, own_terms in zip(sides, terms, strict=True)]
        self._find_names(parsed, [load for own_loads in loads for load in own_loads])

        variables, blocks = self._ordered(equations, parsed.hints, [left for left, _ in sides], loads)
        self.equations = _named(equations, variables)
        self.equation_of = {equation.variable: equation for equation in self.equations.values()}
        in_order = list(self.equations)
        self.blocks = [tuple(in_order[position] for position in block) for block in blocks]
        self.loads = dict(zip(in_order, loads, strict=True))
        self.sides = dict(zip(in_order, sides, strict=True))
        self._terms = {name: own_terms for name, own_terms in zip(in_order, terms, strict=True) if any(own_terms)}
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
        """An expression as this equation sees it: a variable that is worked out afterwards is an input till then."""
        try:
            node = self.graph.add(expression)
        except ModexError as error:
            raise ModexError(f"{equation.place}: {error}") from None
        return self.graph.replaced(node, self._as_input) if self._afterwards and not equation.after else node

    def _as_input(self, node: int) -> int:
        kind, *load = self.graph.nodes[node]
        if kind != "load" or load[0].kind != "variable" or load[0].name not in self._afterwards:
            return node
        row, lag = load
        is_worked_out = lag > 0 and self._afterwards[row.name] == "period"
        return node if is_worked_out else self.graph.load(Row("input", row.name), lag)

    def _sides(self, equation: Equation) -> tuple[int, int]:
        """With an autoregressive error, the right side gains rho * (left - right)(-lag) for each lag."""
        right, error = equation.right, applied("-", equation.left, equation.right)
        for lag, rho in equation.autoregression.items():
            right = applied("+", right, applied("*", rho, lagged(error, lag)))
        return self.node(equation.left, equation), self.node(right, equation)

    def _terms_of(self, equation: Equation) -> Terms:
        return Terms(*[self.node(variable(name), equation) if name else ZERO for name in equation.adjustment])

    def _find_names(self, parsed: Parsed, loads: Sequence[Load]) -> None:
        """Sort the names into variables and coefficients, and see how far back and ahead they are read."""
        read = dict.fromkeys(row for row, _ in loads)
        self.endogenous = tuple(name for name in parsed.endogenous if Row("variable", name) in read)
        if unused := [name for name in parsed.endogenous if Row("variable", name) not in read]:
            self.notes.append(f"Declared endogenous, but in no equation: {listing(unused)}.")
        solved = set(self.endogenous)
        names = dict.fromkeys(row.name for row in read if row.kind in ("variable", "at"))
        self.exogenous = tuple(name for name in names if name not in solved)
        # These are assumed for the solution, and then worked out anew.
        self.recomputed = tuple(row.name for row in read if row.kind == "input")
        self.coefficients = tuple(name for name in parsed.coefficients if Row("coefficient", name) in read)
        self.lags = dict.fromkeys((*self.endogenous, *self.exogenous), 0)
        self.leads: dict[str, int] = {}
        for row, lag in loads:
            if row.kind in SERIES_KINDS:
                self.lags[row.name] = max(self.lags[row.name], lag)
                if lag < 0:
                    self.leads[row.name] = max(self.leads.get(row.name, 0), -lag)
        led = {row.name for row, lag in loads if lag < 0 and row.kind == "variable"}
        self.expected = tuple(name for name in self.endogenous if name in led)  # these tie all periods together
        self.depth = max([0, *(lag for _, lag in loads)])
        self.reach = max([0, *(-lag for _, lag in loads)])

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
        named = dict.fromkeys(row.name for row, _ in self.instrument_loads if row.kind == "variable")
        self.only_instruments = tuple(name for name in named if name not in self.lags)

    def _lay_out_rows(self) -> None:
        every = [Row("variable", name) for name in self.lags]
        every += [row for loads in (*self.loads.values(), self.instrument_loads) for row, _ in loads]
        every += [Row("add-factor", name) for name in self.equations]
        self.rows = {row: position for position, row in enumerate(dict.fromkeys(every))}

    def _ordered(
        self, equations: Sequence[Equation], hints: Sequence[str], lefts: Sequence[int], loads: Sequence[Sequence[Load]]
    ) -> tuple[list[str], list[list[int]]]:
        """The variable of each equation, and the blocks in the order of solution."""
        numbers = {(Row("variable", name), 0): position for position, name in enumerate(self.endogenous)}
        holds = [[numbers[load] for load in each if load in numbers] for each in loads]
        preferred = []
        for equation, left in zip(equations, lefts, strict=True):
            wishes = [(Row("variable", equation.variable or equation.name), 0), *self.graph.loads(left)]
            preferred.append([numbers[load] for load in wishes if load in numbers][:3])
        owner = ordering.match(holds, preferred)
        if not len(owner) == len(equations) == len(self.endogenous):
            raise ModexError(" ".join([self._mismatch(equations, holds, owner), *hints]))
        variables = {equation: self.endogenous[unknown] for unknown, equation in owner.items()}
        blocks = ordering.blocks([sorted(owner[unknown] for unknown in each) for each in holds])
        return [variables[position] for position in range(len(equations))], blocks

    def _mismatch(self, equations: Sequence[Equation], holds: Sequence[Sequence[int]], owner: dict[int, int]) -> str:
        said = [
            f"{self.source}: {len(equations)} equations cannot determine {len(self.endogenous)} endogenous variables."
        ]
        if lacking := [name for position, name in enumerate(self.endogenous) if position not in owner]:
            said.append(f"No equation is left for {listing(lacking)}.")
        spare = sorted(set(range(len(equations))) - set(owner.values()))
        for position in spare[:3]:
            others = [equations[each].place.rpartition(" ")[2] for each in ordering.rivals(position, holds, owner)]
            why = f"its variables go to the equations at line {listing(others, 6)}"
            why = why if others else "it holds no endogenous variable in the current period"
            said.append(f"{equations[position].place}: {quoted(equations[position].text)} is left over: {why}.")
        return " ".join(said + [f"So are {len(spare) - 3} more."] * (len(spare) > 3))

    def _own(self, equation: str) -> int:
        return self.graph.load(Row("variable", self.equations[equation].variable))

    def residual(self, equation: str) -> int:
        """The node that is zero when the equation holds: left - (right + add-factor), unless a code adds terms."""
        (left, right), graph = self.sides[equation], self.graph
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
        """By its name or by the variable that it determines, in any letter case."""
        known = self.equation_of | self.equations
        if (name := same_name(word, known)) is None:
            raise ModexError(f"The model has no equation for {quoted(word)}.{did_you_mean(word, known)}")
        return known[name]

    def uses(self, equation: str) -> dict[str, list[int]]:
        """Its variables and coefficients, each with its lags. A value from a fixed period has none."""
        lags: dict[str, list[int]] = {}
        for row, lag in self.loads[equation]:
            if row.kind in (*SERIES_KINDS, "coefficient", "at"):
                lags.setdefault(row.name, []).extend([] if row.kind == "at" else [lag])
        return {name: sorted(each) for name, each in lags.items()}


def _named(equations: Sequence[Equation], variables: Sequence[str]) -> dict[str, Equation]:
    labels = {each.name for each in equations}
    named: dict[str, Equation] = {}
    for equation, determined in zip(equations, variables, strict=True):
        name = equation.name or determined
        while not equation.name and (name in labels or name in named):
            name += "_EQ"
        named[name] = equation._replace(name=name, variable=determined)
    return named
