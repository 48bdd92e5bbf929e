"""Cell identities against published values; root sequences and television against CP-SAT.

The cell identities and root sequences are AT&T Labs Research's; docs/formats.md has the papers.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from ortools.sat.python import cp_model

import fapmip
from benchmarks.process import print_header, print_row, solve
from benchmarks.suites import cases
from fapmip.formats.catalogue import entries
from fapmip.model.kinds import AT_LEAST

# The cells that the plans of Andrade, Pessoa and Stawiarski (2022) change: orig, then squz.
CHANGED = {
    "n0030": (16, 27),
    "n0040": (35, 37),
    "n0109": (71, 105),
    "n0258": (189, 248),
    "n0479": (269, 462),
    "n0728": (489, 695),
    "n1892": (1313, 1789),
    "n4125": (2770, 3803),
}


def identities(given: argparse.Namespace, folder: Path) -> None:
    """The first seed reads the network as an operator's tables. Runs end at the published value."""
    print_header(["network", "published", "reached", "median s", "as tables s", "MB"])
    for case in cases(["pci"], folder):
        tables = folder / case.name
        fapmip.write(tables, fapmip.read(case.name), "tables")
        limits = "--target", case.value, "--time-limit", 60
        runs = [
            solve(case.name if seed else tables, *limits, "--seed", seed)
            for seed in range(given.seeds)
        ]
        values = [run.summary["value"] for run in runs]
        reached = sum(value is not None and value <= case.value for value in values)
        seconds = [run.summary["seconds"] for run in runs]
        most = round(max(run.megabytes for run in runs))
        print_row(
            case.name, case.value, f"{reached}/{len(runs)}", median(seconds), seconds[0], most
        )


def changes(given: argparse.Namespace, folder: Path) -> None:
    """The paper has an objective between collisions and changes, which is not modelled."""
    print_header(["network", "limit, s", "collisions, changed cells", "published", "by seed"])
    for case in cases(["pci"], folder):
        _, _, size, kind = case.name.split("_")
        if int(size[1:]) > given.most_cells:
            continue
        published = case.value, CHANGED[size][kind == "squz"]
        for seconds in given.limits:
            asked = case.name, "--then", "moves", "--time-limit", seconds
            runs = [solve(*asked, "--seed", seed).summary for seed in range(given.seeds)]
            found = sorted((run["value"], run["then"]["value"]) for run in runs)
            print_row(case.name, seconds, found[len(found) // 2], published, found)
            if found[len(found) // 2] <= published:
                break


def against_cpsat(given: argparse.Namespace, folder: Path) -> None:
    print_header(["network", "objective", "6 s", "bound", "CP-SAT", "its bound"])
    for entry in entries().values():
        for objective in {"rsi": ("moves", "spacing"), "tv": ("blocking",)}.get(
            entry.collection, ()
        ):
            own = solve(entry.name, "--objective", objective, "--time-limit", 6).summary
            peer = cpsat(fapmip.read(entry.name), objective, given.peer_seconds)
            print_row(entry.name, objective, own["value"], own["bound"], *peer)


def cpsat(problem: fapmip.Problem, objective: str, seconds: float) -> tuple[int | None, int]:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    if objective == "blocking":
        _television(model, problem)
    else:
        _root_sequences(model, problem, objective)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, round(solver.best_objective_bound)


def _root_sequences(model: cp_model.CpModel, problem: fapmip.Problem, objective: str) -> None:
    """An integer for each cell and an order for each two neighbours, from the current values."""
    rules, low, high = problem.rules, int(problem.spectrum[0]), int(problem.spectrum[-1])
    is_least = rules.relation == AT_LEAST
    least, most = int(rules.distance.min()), int(rules.distance[~is_least].min(initial=high - low))
    values = [model.new_int_var(low, high, "") for _ in problem.requests]
    spacing = model.new_int_var(least, most, "") if objective == "spacing" else least
    current = problem.current.tolist()
    stays = [model.new_bool_var("") for _ in values] if objective == "moves" else []
    for one, other in zip(rules.first[is_least], rules.second[is_least], strict=True):
        above, gap = model.new_bool_var(""), values[one] - values[other]
        model.add(gap >= spacing).only_enforce_if(above)
        model.add(-gap >= spacing).only_enforce_if(~above)
        model.add_linear_constraint(gap, -most, most)
        if stays and not least <= abs(current[one] - current[other]) <= most:
            model.add_at_most_one(stays[one], stays[other])
    for value, old, stay in zip(values, current, stays, strict=False):
        model.add(value == old).only_enforce_if(stay)
        model.add_hint(value, min(max(old, low), high))
    model.minimize(len(stays) - sum(stays)) if stays else model.maximize(spacing)


def _television(model: cp_model.CpModel, problem: fapmip.Problem) -> None:
    """A Boolean for each station and channel. CP-SAT's presolve merges the pairs into cliques."""
    rules, listed = problem.rules, defaultdict(list)
    on = [
        {channel: model.new_bool_var("") for channel in problem.domains[domain].tolist()}
        for domain in problem.request_domain
    ]
    for channels in on:
        model.add_at_most_one(channels.values())
    for number, *pair in rules.pair_sets.rows.tolist():
        listed[number].append(pair)
    for one, other, number in zip(rules.first, rules.second, rules.pairs, strict=True):
        for mine, theirs in listed[number]:
            if mine in on[one] and theirs in on[other]:
                model.add_at_most_one(on[one][mine], on[other][theirs])
    model.minimize(len(on) - sum(each for channels in on for each in channels.values()))


PARTS = {"identities": identities, "changes": changes, "cpsat": against_cpsat}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all unless given")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--most-cells", type=int, default=728, help="of the networks in changes")
    parser.add_argument(
        "--limits", type=float, nargs="+", default=[5, 60], help="tried until changes meets its row"
    )
    given = parser.parse_args()
    with TemporaryDirectory() as folder:
        for part in given.parts or PARTS:
            PARTS[part](given, Path(folder))


if __name__ == "__main__":
    main()
