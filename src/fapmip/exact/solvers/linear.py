"""A `Program` as plain linear inequalities, in SCIP."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from fapmip.exact.formulations.program import Program, Row, Sum, Watch, ones

WATCH_EVERY = 500  # rows or variables


class Linear(NamedTuple):
    model: Any  # with no objective yet
    variables: list[Any]  # the program's, in order

    def minimise(self, factors: dict[int, float]) -> None:
        terms = {Term(self.variables[variable]): factor for variable, factor in factors.items()}
        self.model.setObjective(Expr(terms))


def to_scip(program: Program, watch: Watch, name: str = "fapmip") -> Linear:
    model = pyscipopt.Model(name)
    model.hideOutput()
    variables = []
    for variable, (low, high) in enumerate(zip(program.lows, program.highs, strict=True)):
        if variable % WATCH_EVERY == 0:
            watch()
        kind = "B" if (low, high) == (0, 1) else "I"
        variables.append(model.addVar(program.names.get(variable, f"v{variable}"), kind, low, high))
    terms = [Term(variable) for variable in variables]
    for count, (factors, least, most, _) in enumerate(_rows(program)):
        if count % WATCH_EVERY == 0:
            watch()
        # TRUE, with a factor of 0, keeps a row without variables legal in every file format.
        total = {terms[variable]: factor for variable, factor in factors.items()} or {terms[0]: 0}
        model.addCons(ExprCons(Expr(total), least, most))
    for variable, values in program.listed.items():
        watch()
        _keep_to(model, variables[variable], values.tolist())
    return Linear(model, variables)


def _keep_to(model: Any, variable: Any, values: list[int]) -> None:
    picks = [model.addVar(f"{variable.name}_is_{value}", "B") for value in values]
    model.addCons(pyscipopt.quicksum(picks) == 1)
    picked = pyscipopt.quicksum(value * pick for value, pick in zip(values, picks, strict=True))
    model.addCons(picked == variable)


def _rows(program: Program) -> Iterator[Row]:
    for sets, low, high in (
        (program.exactly_ones, 1, 1),
        (program.at_most_ones, None, 1),
        (program.clauses, 1, None),
    ):
        for literals in sets:
            yield _row(Sum().add(ones(literals)), low, high)
    for row in program.rows:
        yield from _unconditional(program, row) if row.when else (row,)


def _unconditional(program: Program, row: Row) -> Iterator[Row]:
    """Each failed condition slackens the row by the smallest M that lets any values pass."""
    for sign, side in ((1, row.low), (-1, row.high)):
        if side is None:
            continue
        terms = [(variable, sign * factor) for variable, factor in row.factors.items()]
        least = sum(min(f * program.lows[each], f * program.highs[each]) for each, f in terms)
        if (big := sign * side - least) > 0:
            total = Sum().add(terms).add((~literal, big) for literal in row.when)
            yield _row(total, sign * side, None)


def _row(total: Sum, low: int | None, high: int | None) -> Row:
    low, high = (None if side is None else side - total.constant for side in (low, high))
    return Row(total.factors, low, high)
