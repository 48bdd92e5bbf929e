"""The ways in which CP-SAT is run."""

from typing import Any, Literal, NamedTuple

from fapmip.presolve.model import Model, Shape

Search = Literal["core", "lp", "sat"]
# The formulation that suits at first sight, the other one, or the one with the stronger LP.
ModelRole = Literal["suited", "other", "linear"]
Settings = dict[str, Any]  # CP-SAT's own parameters


SEARCHES: dict[Search, Settings] = {
    "core": {"optimize_with_core": True, "linearization_level": 0},
    "lp": {"linearization_level": 2},
    "sat": {"linearization_level": 0},
}
SUBSOLVERS: dict[Search, str] = {"core": "core", "lp": "max_lp", "sat": "no_lp"}

# CP-SAT 9.15's presolve has called a feasible network infeasible, so no proof rests on it.
NO_PRESOLVE: Settings = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "core_minimization_level": 1,
    "use_sat_inprocessing": False,
    "new_linear_propagation": False,
}


class Configuration(NamedTuple):
    search: Search
    share: float = 1.0  # of a round's budget
    role: ModelRole = "suited"


def configurations_for(model: Model) -> list[Configuration]:
    """Those worth a turn, the likeliest to close the model first."""
    summed = model.shape is Shape.SUM
    if summed or model.limits_moves:
        # A cap makes moves compete, which the LP sees and small cores do not.
        capped = model.max_moves is not None and not model.counts_only_moves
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
