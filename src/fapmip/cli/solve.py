"""`fapmip solve`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from fapmip.cli import options
from fapmip.cli.outputs import Outputs
from fapmip.cli.progress import progress_line
from fapmip.cli.signals import signals

if TYPE_CHECKING:
    from fapmip.model import Problem, Result

MOST_SHOWN = 60  # carriers, in the terminal


@options.reads_network()
def command(
    network: options.Network,
    objective: options.ObjectiveName = None,
    then: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="The next objective, among plans as good; may be repeated."
        ),
    ] = None,
    replan: options.Replan = False,
    trade_off: Annotated[
        bool, typer.Option("--trade-off", help="Also find what fewer moves would give.")
    ] = False,
    prefer_quiet: Annotated[
        bool, typer.Option("--prefer-quiet", help="Of equal plans, take one on low scan levels.")
    ] = False,
    method: options.MethodName = "hybrid",
    assignments: options.Assignments = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    target: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Stop at a plan this good.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    start: Annotated[Path | None, typer.Option(metavar="PLAN", help="A warm start.")] = None,
    max_moves: options.MaxMoves = None,
    move_cost: options.MoveCost = "0",
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PLAN",
            help="Write the plan (.csv, .xlsx, .wwb.txt, .wsm.csv).",
        ),
    ] = None,
    fill: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a copy of your sheet with the plan filled in."),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan and the proof of its bound.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page with pictures.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None,
    as_json: options.Json = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show hybrid's parts, and what ran on each.")
    ] = False,
    *,
    source: options.Source,
) -> None:
    """Find a plan, and a bound on how good any plan can be."""
    import fapmip
    from fapmip.formats import read_plan
    from fapmip.formats.text.files import require_outputs
    from fapmip.solve.job import Job

    if trade_off and scheduler:
        raise typer.BadParameter("it does not go with --scheduler", param_hint="--trade-off")
    require_outputs((output, fill, certificate, report), network)
    outputs = None
    try:
        with progress_line() as show:
            job, problem = Job(show), source.load(network)
            source.require_spared(fill, certificate, report, plan=output)
            arguments: dict[str, Any] = {
                "objective": objective,
                "method": method,
                "time_limit": time_limit,
                "seed": seed,
                "workers": workers,
                "iterations": iterations,
                "target": target,
                "start": start and read_plan(start, problem, partial=True),
                "params": options.read_assignments(assignments),
                "max_moves": max_moves,
                "move_cost": move_cost,
                "then": then,
                "replan": replan,
                "prefer_quiet": prefer_quiet,
            }
            filled = (fill, source.reading) if fill else None
            outputs = Outputs(problem, output, certificate, report, filled)
            arguments["on_plan"] = outputs.saver(time_limit, iterations)
            if scheduler is None:
                with signals.stopping(job.stop):
                    result = fapmip.solve(problem, **arguments, trade_off=trade_off, job=job)
            else:
                from fapmip.study import solve_on_cluster

                result = solve_on_cluster(problem, scheduler, **arguments, on_progress=job.relay)
            signals.hold()
    except Exception as error:
        if outputs and (rescued := getattr(error, "result", None)) and rescued.plan is not None:
            _finish(outputs, rescued, as_json, verbose)
        raise
    _finish(outputs, result, as_json, verbose)
    raise typer.Exit(outputs.status(result))


def _finish(outputs: Outputs, result: Result, as_json: bool, verbose: bool) -> None:
    """The files come first, since a reader of standard output may keep it waiting."""
    outputs.write(result)
    for note in result.notes:
        print(f"note: {note}", file=sys.stderr)
    if as_json:
        strategies = {
            "strategies": [vars(each) for each in result.strategies],
            "parts": [each._asdict() for each in result.parts],
        }
        options.print_json(result.to_dict() | (strategies if verbose else {}))
    else:
        plan = [] if outputs.plan or outputs.filled else _plan_lines(outputs.problem, result)
        print("\n".join(_in_words(outputs.problem, result) + plan + _strategies(result) * verbose))


def _plan_lines(problem: Problem, result: Result) -> list[str]:
    if result.plan is None:
        return []
    if len(result.plan) > MOST_SHOWN:
        return [f"-o plan.csv writes the plan of these {len(result.plan):,} carriers."]
    problem, width = problem.with_spares.evenly_spelled(), max(map(len, result.plan))
    frequencies = problem.encode(result.plan, partial=True).tolist()
    return ["Plan:"] + [
        f"  {_printable(name):<{width}}  {problem.tuning_text(carrier, frequencies[carrier])}"
        for carrier, name in enumerate(problem.carrier_names)
        if name in result.plan
    ]


def _printable(name: str) -> str:
    return "".join(each if each.isprintable() else " " for each in name)


def _in_words(problem: Problem, result: Result) -> list[str]:
    from fapmip.model.loads import cost_text
    from fapmip.model.units import SIGNAL_UNIT

    lines = [str(result)]
    if result.conflict:
        lines.append(f"These requests cannot all be served: {', '.join(result.conflict)}")
        lines += [f"  {rule}" for rule in result.conflict_rules]
    if result.plan is None and not result.interrupted:
        lines += _ways_forward(problem, result)
    if result.objective == "worst" and result.loads and problem.units.cost == SIGNAL_UNIT:
        lines.append(f"The greatest load is {cost_text(max(result.loads.values()), SIGNAL_UNIT)}.")
    lines += [f"  {each.message} (no plan can mend it)" for each in result.clashes[:MOST_SHOWN]]
    if result.unserved:
        lines.append(f"Without a frequency: {', '.join(map(_printable, result.unserved))}")
    if result.trade_off:
        lines.append("The trade-off; --max-moves picks one:")
        lines += [
            f"  {moves} move{'s' * (moves != 1)}: {result.objective} {value}"
            for moves, value, _ in result.trade_off
        ]
    if result.retunes:
        lines.append(f"To retune ({len(result.retunes)}):")
    for carrier, *tunings in result.retunes:
        old, new = cast(list[Any], tunings)
        at = problem.carrier_index[carrier]
        if problem.request_of(at).radio:
            to = problem.encode({carrier: new}, partial=True)[at]
            old, new = (problem.tuning_text(at, each) for each in (problem.current[at], to))
        lines.append(f"  {carrier}: {old} -> {'no frequency' if new is None else new}")
    return [*lines, *result.evidence_lines()]


def _ways_forward(problem: Problem, result: Result) -> list[str]:
    requests = [problem.index[name] for name in result.conflict]
    has_limits = any(problem.requests[each].limit is not None for each in requests)
    is_fixed = requests and all(
        problem.fixed[problem.first_carrier[each] :][: problem.demand[each]].all()
        for each in requests
    )
    stays_hard = problem.keeps_hard_rules and not problem.has_costs
    ways = {
        "--objective blocking serves as many as fit.": not is_fixed
        and result.objective != "blocking",
        "--objective interference breaks as little as it can.": not (
            stays_hard or has_limits or result.keeps_costs or result.objective == "interference"
        ),
        "A limit is hard under every objective: raise it, or let more carriers move.": has_limits,
    }
    return [way for way, may_help in ways.items() if may_help]


def _strategies(result: Result) -> list[str]:
    """Plans and bounds count where they were the best so far."""
    easy = f"{result.placed_last} requests always have a free frequency, and were placed last."
    lines = [easy] * bool(result.placed_last)
    if not result.strategies:
        return [*lines, f"{result.method} ran no strategies."]
    for number, part in enumerate(result.parts or [None], 1):
        if part:
            lines.append(
                f"Part {number}: {part.requests} requests, from {_printable(part.first_request)}; "
                f"best {'-' if part.value is None else part.value}, bound {part.bound}"
            )
        lines.append(_row("strategy", "seconds", "plans", "best", "bounds", "best"))
        lines += [
            _row(each.name, f"{each.seconds:.2f}", each.plans, each.value, each.bounds, each.bound)
            for each in result.strategies
            if each.part == number
        ]
    return lines


def _row(name: str, *cells: object) -> str:
    return f"{name:<14}" + "".join(f" {'-' if cell is None else cell:>9}" for cell in cells)
