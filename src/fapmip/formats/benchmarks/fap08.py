"""Montemanni and Smith's graphs: `a b R > s [p]` costs p, or 1, unless the distance is above s."""

from decimal import Decimal
from functools import cache
from pathlib import Path

from fapmip.formats.text.faults import Faults, located, quoted
from fapmip.formats.text.files import lines_of, read_text
from fapmip.formats.text.numerals import amount, whole
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import InputError, Problem, Request
from fapmip.model.kinds import MORE_THAN
from fapmip.model.limits import MAX_CARRIERS, refuse_above


def read_fap08(path: Path) -> Problem:
    rules, count = RuleColumns(), 0

    @cache
    def code(distance: str, cost: str = "1") -> int:
        return rules.code(
            RuleTerms(Decimal(whole(distance, "distance")), MORE_THAN, amount(cost, "cost"))
        )

    request = cache(lambda word: whole(word, "request"))
    with Faults() as faults:
        for number, line in enumerate(lines_of(read_text(path)), 1):
            try:
                if words := line.split():
                    if len(words) not in (5, 6) or words[3] != ">":
                        raise InputError(f"{quoted(line.strip())} is not `a b R > s [p]`")
                    first, second = request(words[0]), request(words[1])
                    count = max(count, first + 1, second + 1)
                    refuse_above(count, MAX_CARRIERS, "requests")
                    rules.add(first, second, code(*words[4:]))
            except InputError as error:
                faults.add(path, number, error)
    with located(path):
        return Problem((Request(str(each)) for each in range(count)), rules.table(), path.stem)
