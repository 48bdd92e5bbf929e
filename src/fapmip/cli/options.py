"""Arguments and options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from fapmip.model import Problem

Network = Annotated[
    str, typer.Argument(metavar="NETWORK", help="A file, a folder, or a name from `fapmip list`.")
]
ObjectiveName = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="NAME",
        help="order, span, max-frequency, blocking, interference, worst, moves, changes "
        "or spacing.",
    ),
]
MethodName = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        help="hybrid, ants, daco, dmns, ipso, dsatur, tabu, sa1, sa2, multistart, cpsat, scip, "
        "or FILE.py:NAME for your own.",
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the method; may be repeated."),
]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="30 unless given.")
]
Iterations = Annotated[
    int | None, typer.Option("--iterations", help="Stop after this many iterations of the method.")
]
Seed = Annotated[int, typer.Option("--seed", help="The seed of the random choices.")]
Workers = Annotated[int | None, typer.Option("--workers", help="Threads; all cores unless given.")]
Channels = Annotated[
    int | None,
    typer.Option("--channels", metavar="N", help="Limit an open spectrum to channels 0 to N-1."),
]
IgnoreDemands = Annotated[
    bool, typer.Option("--ignore-demands", help="Give every request one carrier.")
]
Current = Annotated[
    Path | None,
    typer.Option("--current", metavar="PLAN", help="The plan on the air; may lack new requests."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="THEIRS=OURS", help="Read a heading as one of fapmip's."),
]
Frequencies = Annotated[
    list[str] | None,
    typer.Option(
        "--frequencies", metavar="LIST", help="For the requests that list none; may end in @RADIO."
    ),
]
Defaults = Annotated[
    list[str] | None,
    typer.Option("--default", metavar="COLUMN=VALUE", help="Fill a column, or TABLE.COLUMN."),
]
Added = Annotated[
    list[Path] | None,
    typer.Option("--add", metavar="FILE", help="One more table; may be repeated."),
]
Scans = Annotated[
    list[Path] | None,
    typer.Option("--scan", metavar="FILE", help="A spectrum scan; may be repeated."),
]
Threshold = Annotated[
    str | None,
    typer.Option("--threshold", metavar="LEVEL", help="Exclude what a scan shows at or above it."),
]
OnAir = Annotated[
    bool, typer.Option("--on-air", help="The scan's peaks on current frequencies are your own.")
]
Replan = Annotated[
    bool,
    typer.Option("--replan", help="Serve all, change little, and then lower the interference."),
]
MaxMoves = Annotated[
    int | None,
    typer.Option("--max-moves", metavar="N", help="At most N carriers may be retuned."),
]
MoveCost = Annotated[
    str, typer.Option("--move-cost", metavar="COST", help="Added to the value for each retune.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


@dataclass
class Source:
    """The options that say how a network is read. `reads_network` gives them to a command."""

    channels: Channels = None
    ignore_demands: IgnoreDemands = False
    current: Current = None
    column: Columns = None
    frequencies: Frequencies = None
    default: Defaults = None
    add: Added = None
    scan: Scans = None
    threshold: Threshold = None
    on_air: OnAir = False

    def load(self, network: str) -> Problem:
        from fapmip.formats import put_on_air
        from fapmip.formats.networks import read_with
        from fapmip.formats.sheets.reading import Reading

        columns, defaults = _pairs(self.column, "--column"), _pairs(self.default, "--default")
        # Of two lists for the same requests, the later one holds.
        lists = {each.partition("@")[2]: each for each in self.frequencies or ()}.values()
        self.reading = Reading(columns, lists, defaults, self.scan, self.threshold, self.add)
        self.reading.expects_plan = self.current is not None
        problem = read_with(network, self.reading)
        if self.ignore_demands:
            problem = problem.with_single_carriers()
        if self.channels is not None:
            problem = problem.with_channels(self.channels)
        if self.current is not None:
            problem = put_on_air(self.current, problem, self.reading)
        return problem.without_own_signals() if self.on_air else problem

    def require_spared(self, *others: Path | None, plan: Path | None = None) -> None:
        """No output may replace a file that was read, but a new plan may replace the old."""
        from fapmip.formats.sheets.tables.finding import table_name
        from fapmip.model import InputError

        read = {Path(each.source).resolve() for each in self.reading.account if each.table}
        read |= {each.resolve() for each in self.add or ()}
        read |= {each.parent for each in read if table_name(each.stem)}
        for path in filter(None, others):
            if self.current and path.resolve() == Path(self.current).resolve():
                raise InputError(f"cannot write {path}: that would replace the plan on the air")
        for path in filter(None, (plan, *others)):
            if path.resolve() in read:
                raise InputError(f"cannot write {path}: that would replace the network")
            if path.resolve() in {each.resolve() for each in self.scan or ()}:
                raise InputError(f"cannot write {path}: that would replace a scan")


def reads_network(*without: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Puts the options of `Source` in the place of a command's parameter `source`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = signature(command, eval_str=True).parameters
        shared = signature(Source, eval_str=True).parameters
        added = [each for name, each in shared.items() if name not in without]
        listed = [p for name, each in own.items() for p in (added if name == "source" else [each])]

        def with_source(**given: Any) -> None:
            command(source=Source(**{each.name: given.pop(each.name) for each in added}), **given)

        with_source.__doc__ = command.__doc__
        with_source.__annotations__ = {each.name: each.annotation for each in listed}
        vars(with_source)["__signature__"] = Signature(listed)
        return with_source

    return decorate


def _pairs(given: list[str] | None, option: str) -> dict[str, str]:
    parts = [each.rpartition("=") for each in given or ()]
    for key, equals, value in parts:
        if not key.strip():
            raise typer.BadParameter(f"{key + equals + value!r} lacks NAME=", param_hint=option)
    pairs: dict[str, str] = {}
    for key, _, value in parts:
        key, (cell, at, radio) = key.strip(), value.strip().rpartition("@")
        if at and key in pairs and option == "--default":  # the same column, for another radio
            key, value = f"{key}@{radio}", cell
        elif "@" in pairs.get(key, "") and option == "--default":
            cell, _, radio = pairs[key].rpartition("@")
            pairs[f"{key}@{radio}"] = cell
        pairs[key] = value.strip()
    return pairs


def read_assignments(assignments: list[str] | None) -> dict[str, str]:
    """The parameters that `--set` gave."""
    params: dict[str, str] = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise typer.BadParameter(f"{assignment!r} is not KEY=VALUE", param_hint="--set")
        key, value = key.strip(), value.strip()
        is_list = key in params and key.lower() in ("only", "without")
        params[key] = f"{params[key]},{value}" if is_list else value
    return params


def print_json(summary: dict[str, Any]) -> None:
    from fapmip.model.numbers import to_json

    print(to_json(summary))
