"""The checker's CP-SAT model as an integer program, in the LP format of CPLEX."""

from collections.abc import Iterable, Sequence
from typing import Any

from fapmip.model.numbers import to_text

Terms = list[tuple[int, int]]  # each a variable and its factor
ONE = 0  # the variable that is fixed at 1; the model's own follow it
ENDLESS = 2**63


def lp_text(model: Any, decimals: int) -> str:
    """The objective counts in steps of 10^-decimals, and any limit on it is left out."""
    program = _LinearRows(model)
    variables = range(len(program.ranges))
    lines = ["Minimize", _sum_text(_terms(model.objective), decimals), "Subject To", *program.rows]
    lines += [
        "Bounds",
        *(f" {low} <= x{e} <= {high}" for e, (low, high) in enumerate(program.ranges)),
    ]
    return "\n".join([*lines, "General", *(f" x{each}" for each in variables), "End", ""])


class _LinearRows:
    def __init__(self, model: Any) -> None:
        domains = [list(each.domain) for each in model.variables]
        self.ranges = [(1, 1), *((domain[0], domain[-1]) for domain in domains)]
        self.rows: list[str] = []
        for variable, domain in enumerate(domains, 1):
            if len(domain) > 2:
                self._within([(variable, 1)], domain)
        for constraint in model.constraints:
            self._add(constraint, _true([-1 - each for each in constraint.enforcement_literal]))

    def _add(self, constraint: Any, waived: Terms) -> None:
        if constraint.has_linear():
            self._within(_terms(constraint.linear), list(constraint.linear.domain), waived)
        elif constraint.has_bool_or():
            self._row(_true(constraint.bool_or.literals) + waived, ">=", 1)
        elif constraint.has_bool_and():
            for literal in constraint.bool_and.literals:
                self._row(_true([literal]) + waived, ">=", 1)
        elif constraint.has_exactly_one():
            self._row(_true(constraint.exactly_one.literals), "=", 1)
        elif constraint.has_lin_max():
            target, candidates = constraint.lin_max.target, constraint.lin_max.exprs
            lesser = [(self._new_flag(), 1) for _ in candidates]
            self._row(lesser, "<=", len(lesser) - 1)
            for each, is_lesser in zip(candidates, lesser, strict=True):
                excess = _terms(target) + [(variable, -by) for variable, by in _terms(each)]
                excess.append((ONE, target.offset - each.offset))
                self._row(excess, ">=", 0)
                self._within(excess, [-ENDLESS, 0], [is_lesser])
        elif not (
            constraint.has_table() or constraint.has_interval() or constraint.has_no_overlap()
        ):
            # Those three only repeat the checker's rules.
            raise ValueError(f"there are no rows for {constraint}")

    def _within(
        self, terms: Terms, domain: list[int], waived: Sequence[tuple[int, int]] = ()
    ) -> None:
        """A flag picks the domain's range that holds the sum, or any value if it is waived."""
        ends = [sorted(by * end for end in self.ranges[variable]) for variable, by in terms]
        least, most = sum(low for low, _ in ends), sum(high for _, high in ends)
        pieces = zip(domain[::2], domain[1::2], strict=True)
        clipped = ((max(low, least), min(high, most)) for low, high in pieces)
        ranges = [(low, high) for low, high in clipped if low <= high]
        if waived:
            ranges.append((least, most))
        flags = [self._new_flag() for _ in ranges]
        self._row([(flag, 1) for flag in flags], "=", 1)
        if waived:
            self._row([*waived, (flags[-1], -1)], ">=", 0)
        for side, sense in enumerate((">=", "<=")):
            picked = [(flag, -each[side]) for flag, each in zip(flags, ranges, strict=True)]
            self._row(terms + picked, sense, 0)

    def _new_flag(self) -> int:
        self.ranges.append((0, 1))
        return len(self.ranges) - 1

    def _row(self, terms: Terms, sense: str, number: int) -> None:
        self.rows.append(f"{_sum_text(terms)} {sense} {number}")


def _terms(linear: Any) -> Terms:
    return [(each + 1, factor) for each, factor in zip(linear.vars, linear.coeffs, strict=True)]


def _true(literals: Iterable[int]) -> Terms:
    """How many are true. CP-SAT writes the negation of the variable v as -1 - v."""
    each = ([(e + 1, 1)] if e >= 0 else [(ONE, 1), (-e, -1)] for e in literals)
    return [term for terms in each for term in terms]


def _sum_text(terms: Terms, decimals: int = 0) -> str:
    """Readers want each variable once, and short lines."""
    factors: dict[int, int] = {}
    for variable, factor in terms or [(ONE, 0)]:
        factors[variable] = factors.get(variable, 0) + factor
    return "".join(
        "\n" * (at % 8 == 7) + f" {'-' if by < 0 else '+'} {to_text(abs(by), decimals)} x{variable}"
        for at, (variable, by) in enumerate(factors.items())
    )
