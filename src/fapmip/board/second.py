"""The board of a later objective."""

from collections.abc import Callable
from dataclasses import replace

from fapmip.board.board import Board
from fapmip.model import Progress, Score, evaluate
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.result import Second
from fapmip.presolve.building import build_model


class SecondBoard(Board):
    """A plan is valid here unless its earlier values, compared in order, are above `limits`.

    Lower ones lower the limits.
    """

    def __init__(
        self,
        chain: Chain,
        plan: Integers,
        time_limit: float,
        clock: Callable[[], float],
        began: float,
    ) -> None:
        self.chain, self.limits = chain, chain.earlier_values(plan)
        self.has_risen = False  # some limit has, so what was proved under the old ones is void
        model, bound = build_model(chain.last, most_listed=0), chain.trivial_bound
        super().__init__(model, time_limit, None, clock, self._judge, bound, began)
        self.post(Progress(plan=plan))

    def standing(self) -> Second:
        task = self.chain.last
        return Second(
            task.objective, self.value and task.number(self.value), task.number(self.bound)
        )

    def post(self, progress: Progress) -> bool:
        return super().post(replace(progress, bound=None) if self.has_risen else progress)

    def _judge(self, plan: Integers) -> Score:
        """Only the job's own thread posts here."""
        chain = self.chain
        hard, first = evaluate(chain.first, plan)
        values = first, *(chain.value(plan, each) for each in chain.between)
        if not hard and values < self.limits:
            if any(new > old for new, old in zip(values, self.limits, strict=True)):
                self.has_risen, self.bound, self.witness = True, chain.trivial_bound, None
            self.limits, self.score = values, None
        return Score(hard + (values > self.limits), chain.value(plan))
