"""Networks, plans, objectives, results and the plain evaluator."""

from fapmip.model.check import Broken, Check, check, describe_rule
from fapmip.model.errors import InputError, SolverError
from fapmip.model.evaluator import Score, evaluate
from fapmip.model.kinds import DISTANCES, EXACT, MINIMUM, Kind, Kinds
from fapmip.model.objective import SUMS, WIDTHS, Objective, Task, choose_objective, trivial_bound
from fapmip.model.plan import BLOCKED, Plan, PlanLike
from fapmip.model.problem import Problem
from fapmip.model.progress import Progress
from fapmip.model.request import Domain, Request
from fapmip.model.result import Result, Retune, Status, TracePoint, Witness
from fapmip.model.rules import HARD, Rule, RuleTable

__all__ = [
    "BLOCKED",
    "DISTANCES",
    "EXACT",
    "HARD",
    "MINIMUM",
    "SUMS",
    "WIDTHS",
    "Broken",
    "Check",
    "Domain",
    "InputError",
    "Kind",
    "Kinds",
    "Objective",
    "Plan",
    "PlanLike",
    "Problem",
    "Progress",
    "Request",
    "Result",
    "Retune",
    "Rule",
    "RuleTable",
    "Score",
    "SolverError",
    "Status",
    "Task",
    "TracePoint",
    "Witness",
    "check",
    "choose_objective",
    "describe_rule",
    "evaluate",
    "trivial_bound",
]
