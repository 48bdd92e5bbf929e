"""Networks, plans, objectives, results and the plain evaluator."""

from fapmip.model.broken import Broken, describe_rule
from fapmip.model.check import Check, check
from fapmip.model.equipment import Equipment, Zones
from fapmip.model.errors import InputError, InputWarning, SolverError
from fapmip.model.evaluator import Score, evaluate
from fapmip.model.kinds import (
    DISTANCES,
    EVERY_KIND,
    EXACT,
    GAPS,
    MINIMUM,
    PAIRWISE,
    PRODUCTS,
    Kind,
    Kinds,
)
from fapmip.model.objective import (
    MINIMISED,
    SUMS,
    WIDTHS,
    Objective,
    Task,
    choose_objective,
    trivial_bound,
)
from fapmip.model.plan import BLOCKED, Plan, PlanLike
from fapmip.model.problem import Problem
from fapmip.model.progress import Progress
from fapmip.model.radios import Radio
from fapmip.model.request import Domain, Request
from fapmip.model.result import Result, Retune, Status, TracePoint, Witness
from fapmip.model.rules import HARD, Rule, RuleTable
from fapmip.model.stated.exclusions import Exclusion
from fapmip.model.stated.forbidden import Pair
from fapmip.model.stated.propagation import Propagation
from fapmip.model.stated.reuse import Reuse
from fapmip.model.stated.walls import Wall

__all__ = [
    "BLOCKED",
    "DISTANCES",
    "EVERY_KIND",
    "EXACT",
    "GAPS",
    "HARD",
    "MINIMISED",
    "MINIMUM",
    "PAIRWISE",
    "PRODUCTS",
    "SUMS",
    "WIDTHS",
    "Broken",
    "Check",
    "Domain",
    "Equipment",
    "Exclusion",
    "InputError",
    "InputWarning",
    "Kind",
    "Kinds",
    "Objective",
    "Pair",
    "Plan",
    "PlanLike",
    "Problem",
    "Progress",
    "Propagation",
    "Radio",
    "Request",
    "Result",
    "Retune",
    "Reuse",
    "Rule",
    "RuleTable",
    "Score",
    "SolverError",
    "Status",
    "Task",
    "TracePoint",
    "Wall",
    "Witness",
    "Zones",
    "check",
    "choose_objective",
    "describe_rule",
    "evaluate",
    "trivial_bound",
]
