"""The ways in which CP-SAT is run."""

from typing import Any, Literal, NamedTuple

from fapmip.model import SUMS, Objective, Task

Search = Literal["core", "lp", "sat"]
# The model that suits the task at first sight, the other one, or the one with the stronger LP.
ModelRole = Literal["suited", "other", "linear"]
Settings = dict[str, Any]  # CP-SAT's own parameters


SEARCHES: dict[Search, Settings] = {
    "core": {"optimize_with_core": True, "linearization_level": 0},
    "lp": {"linearization_level": 2},
    "sat": {"linearization_level": 0},
}
SUBSOLVERS: dict[Search, str] = {"core": "core", "lp": "max_lp", "sat": "no_lp"}

# CP-SAT 9.15's presolve has called a feasible network infeasible, so no proof rests on it.
FIRST_ROUTE: Settings = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "core_minimization_level": 1,
    "use_sat_inprocessing": False,
    "new_linear_propagation": False,
}
SECOND_ROUTE: Settings = {"cp_model_presolve": True, "max_presolve_iterations": 1}


class Configuration(NamedTuple):
    search: Search
    share: float = 1.0  # of a round's budget
    model: ModelRole = "suited"


def configurations_for(task: Task) -> list[Configuration]:
    """Those worth a turn, the likeliest to close the task first."""
    summed = task.objective in SUMS
    if summed or task.limits_moves:
        # A cap makes moves compete, which the LP sees and small cores do not.
        capped = task.max_moves is not None and task.objective is not Objective.MOVES
        linear = Configuration("lp", 1.0 if capped else 0.4, "linear")
        improving = [] if summed else [Configuration("sat", 0.4)]
        return [Configuration("core"), linear, Configuration("core", 0.5, "other"), *improving]
    others = (
        Configuration("core", 0.6),
        Configuration("sat", 0.4, "other"),
        Configuration("lp", 0.3, "linear"),
    )
    return [Configuration("sat"), *others]


def settings_for(search: Search, workers: int, repeatable: bool) -> Settings:
    """Beside `search`, further workers run CP-SAT's own mix, which searches neighbourhoods too."""
    if workers == 1:
        return SEARCHES[search] | {"num_workers": 1}
    leading = [SUBSOLVERS[search]]
    return {"num_workers": workers, "extra_subsolvers": leading, "interleave_search": repeatable}
