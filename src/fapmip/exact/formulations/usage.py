"""The assignment model's variables for order, span and highest frequency."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from fapmip.exact.formulations.groups import CarrierGroup
from fapmip.exact.formulations.program import TRUE, Program, Terms, ones
from fapmip.exact.formulations.reduction import Reduced
from fapmip.presolve.model import Level, Shape


class ChannelUsage:
    """`used[f]` holds if a carrier has the frequency f, and `reached[f]` if one has f or more."""

    def __init__(self, program: Program, reduced: Reduced, groups: list[CarrierGroup]) -> None:
        self.program, self.spectrum = program, reduced.spectrum.tolist()
        self.used: dict[int, int] = {}
        self.reached: dict[int, int] = {}
        self.terms: Terms = ()
        gaps = np.diff(reduced.spectrum).tolist()
        model = reduced.model
        if model.shape is Shape.COUNT:
            self.used = _used_variables(program, groups)
            self.terms = list(ones(self.used.values()))
        elif model.level is Level.SPAN and not reduced.from_zero:
            self.terms = list(zip(self._spanned_gaps(groups), gaps, strict=True))
        elif model.shape is Shape.LEVEL:
            self.used = self.reached = self._ladder(self.spectrum)
            self.terms = list(zip(self.reached.values(), self.spectrum[:1] + gaps, strict=True))

    def gate(self, low: int, high: int) -> list[int]:
        """A literal that fails when a frequency from `low` to `high` is used, if there is one."""
        gates = self.used if low == high else self.reached
        return [~gates[low]] if gates else []

    def _ladder(self, frequencies: list[int]) -> dict[int, int]:
        """A literal for each frequency, which implies those before it."""
        rungs = [TRUE, *self.program.binaries(max(0, len(frequencies) - 1))]
        for earlier, later in pairwise(rungs):
            self.program.clause(~later, earlier)
        return dict(zip(frequencies, rungs, strict=False))

    def _spanned_gaps(self, groups: list[CarrierGroup]) -> list[int]:
        """For each two neighbouring frequencies, whether the plan reaches across them."""
        program = self.program
        self.used, self.reached = _used_variables(program, groups), self._ladder(self.spectrum)
        begun = self._ladder(self.spectrum[::-1])
        for frequency, used in self.used.items():
            program.clause(~used, self.reached[frequency])
            program.clause(~used, begun[frequency])
        spanned = program.binaries(max(0, len(self.spectrum) - 1))
        for gap, (low, high) in zip(spanned, pairwise(self.spectrum), strict=True):
            program.row(((gap, 1), (begun[low], -1), (self.reached[high], -1)), -1, -1)
        return spanned


def _used_variables(program: Program, groups: list[CarrierGroup]) -> dict[int, int]:
    """Frequencies that merged links only ever use together share one."""
    users = defaultdict(set)
    for group in groups:
        for frequency, literal in zip(group.domain.tolist(), group.on, strict=True):
            users[frequency].add(literal)
    variables: dict[frozenset[int], int] = defaultdict(program.binary)
    return {frequency: variables[frozenset(users[frequency])] for frequency in sorted(users)}
