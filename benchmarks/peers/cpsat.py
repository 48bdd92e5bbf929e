"""CP-SAT on the textbook model: an integer for each request, and links as tables."""

from math import ceil, inf

from ortools.sat.python import cp_model

from benchmarks.peers.jobs import Finding, Job, Search, Tell
from benchmarks.peers.network import Network, Rule
from fapmip.board.settings import available_cores
from fapmip.model import HARD, Objective, Task

FEWEST_WORKERS = 8  # for its portfolio with cores and LNS, by ortools/sat/docs/troubleshooting.md


class Model:
    def __init__(self, network: Network, objective: Objective) -> None:
        self.network, self.model = network, cp_model.CpModel()
        self.frequencies = [
            self.model.new_int_var_from_domain(cp_model.Domain.from_values(domain), "")
            for domain in network.domains
        ]
        self.costs: list[cp_model.LinearExpr] = []
        for rule in network.rules:
            (self._add_link if rule.is_link else self._add_distance)(rule)
        (self._count_channels if objective is Objective.ORDER else self._charge_moves)()
        self.model.minimize(sum(self.costs))

    def _add_link(self, rule: Rule) -> None:
        # Written as a difference in {-d, d}, a link makes 9.15 call scen05 infeasible.
        ends = [self.frequencies[rule.first], self.frequencies[rule.second]]
        self.model.add_allowed_assignments(ends, self.network.exact_pairs(rule))

    def _add_distance(self, rule: Rule) -> None:
        above = self.model.new_bool_var("")
        below = ~above
        if rule.cost != HARD:
            below, broken = self.model.new_bool_var(""), self.model.new_bool_var("")
            self.model.add_exactly_one(above, below, broken)
            self.costs.append(rule.cost * broken)
        difference = self.frequencies[rule.first] - self.frequencies[rule.second]
        for side, apart in ((above, difference), (below, -difference)):
            kept = apart == rule.distance if rule.exact else apart >= rule.distance
            self.model.add(kept).only_enforce_if(side)

    def _count_channels(self) -> None:
        used = {}
        for channel in self.network.channels():
            literal = self.model.new_bool_var("")
            used.update(dict.fromkeys(channel, literal))
            self.costs.append(len(channel) * literal)
        for variable, domain in zip(self.frequencies, self.network.domains, strict=True):
            for frequency in domain:
                self.model.add(variable != frequency).only_enforce_if(~used[frequency])

    def _charge_moves(self) -> None:
        for request, (current, cost) in self.network.movable.items():
            moved = self.model.new_bool_var("")
            self.model.add(self.frequencies[request] == current).only_enforce_if(~moved)
            self.model.add(self.frequencies[request] != current).only_enforce_if(moved)
            self.costs.append(cost * moved)


class _Plans(cp_model.CpSolverSolutionCallback):
    """Tells each plan at once, so that a run that has to be ended loses nothing."""

    def __init__(self, model: Model, tell: Tell) -> None:
        super().__init__()
        self.frequencies, self.tell = model.frequencies, tell

    def on_solution_callback(self) -> None:
        self.tell(Finding(plan=[self.value(each) for each in self.frequencies]))


def prepare(task: Task, job: Job) -> Search:
    model = Model(Network(task), task.objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = max(FEWEST_WORKERS, available_cores())
    solver.parameters.max_time_in_seconds = job.limit

    def search(tell: Tell) -> None:
        def tell_bound(bound: float) -> None:
            tell(Finding(bound=ceil(bound - 1e-6)))

        solver.best_bound_callback = tell_bound
        status = solver.solve(model.model, _Plans(model, tell))
        if status == cp_model.MODEL_INVALID:
            raise ValueError(model.model.validate())
        if status == cp_model.INFEASIBLE:
            tell(Finding(bound=inf))
        else:
            tell_bound(solver.best_objective_bound)

    return search
