"""The board of a second objective."""

from collections.abc import Callable

from fapmip.board.board import Board
from fapmip.model import Progress, Score, evaluate
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.result import Second
from fapmip.presolve.building import build_model


class SecondBoard(Board):
    """A plan is valid here if its first value is at most `limit`. A lower one lowers the limit."""

    def __init__(
        self,
        chain: Chain,
        plan: Integers,
        time_limit: float,
        clock: Callable[[], float],
        began: float,
    ) -> None:
        self.chain, self.limit = chain, evaluate(chain.first, plan).value
        model, bound = build_model(chain.second, most_listed=0), chain.trivial_bound
        super().__init__(model, time_limit, None, clock, self._judge, bound, began)
        self.post(Progress(plan=plan))

    def standing(self) -> Second:
        task = self.chain.second
        return Second(
            task.objective, self.value and task.number(self.value), task.number(self.bound)
        )

    def _judge(self, plan: Integers) -> Score:
        """Only the job's own thread posts here."""
        hard, first = evaluate(self.chain.first, plan)
        if not hard and first < self.limit:
            self.limit, self.score = first, None
        return Score(hard + (first > self.limit), self.chain.value(plan))
