"""From a study file to a checked `Study`, so that a mistake shows before the first run."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, get_args

from fapmip.board.settings import DEFAULT_SECONDS, MAX_WORKERS
from fapmip.formats import read
from fapmip.formats.catalogue import best_known
from fapmip.formats.text.faults import quoted
from fapmip.formats.text.files import PathLike, read_text
from fapmip.model import InputError, Task, choose_objective
from fapmip.model.limits import refuse_above
from fapmip.solve.methods import choose_method
from fapmip.solve.own_method import OwnMethod, names_a_file
from fapmip.study.design import (
    Contender,
    Instance,
    Limits,
    Measure,
    PackedNetwork,
    PlotKind,
    Study,
    StudyPart,
    TableKind,
    as_typed,
)
from fapmip.study.section import Section, errors_located, in_range, of_type

MAX_RUNS = 200_000
MAX_SECONDS = 1_000_000
MOST_SHOWN = 22  # networks, each with a column of its own
SHARED_KEYS = (
    *("instances", "methods", "seeds", "time_limit", "iterations", "workers", "objective"),
    *("known", "periods", "hang_after", "baseline", "published", "measure", "table", "plot"),
)
PART_KEYS = ("title", "summary", *SHARED_KEYS)
READING_KEYS = {"columns": dict, "frequencies": str, "defaults": dict, "threshold": float}
INSTANCE_KEYS = (
    "network",
    "name",
    "objective",
    "channels",
    "ignore_demands",
    "best_known",
    "scans",
    "add",
    *READING_KEYS,
)
METHOD_KEYS = ("method", "name", "params", "start", "start_share")


def read_study(source: PathLike | Mapping[str, Any]) -> Study:
    """A study from its file, or from a mapping with the same keys."""
    if isinstance(source, Mapping):
        return _StudyReader(Path()).study(source, "Study")
    path, text = Path(source), read_text(source)
    with errors_located(str(path)):
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"it is not valid TOML: {error}") from None
        return _StudyReader(path.parent).study(table, path.stem)


class _StudyReader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.networks: dict[str, PackedNetwork] = {}

    def study(self, table: Mapping[str, Any], default_title: str) -> Study:
        top = Section(table, (*PART_KEYS, "part"))
        shared = {key: table[key] for key in SHARED_KEYS if key in table}
        parts = []
        for number, part in enumerate(top.listed("part") if "part" in table else [{}], 1):
            where = f"part {number}" if "part" in table else ""
            with errors_located(where):
                parts.append(self.part(Section(part, PART_KEYS, shared), where.capitalize()))
        _check_published(parts)
        return Study(top.get("title", str, default_title), top.get("summary", str, ""), (*parts,))

    def part(self, section: Section, default_title: str) -> StudyPart:
        limits = _limits(section)
        seeds = section.number("seeds", int, 1, default=1)
        contenders = _over_periods(section, self.contenders(section))
        refuse_above(seeds * len(contenders) * len(section.listed("instances")), MAX_RUNS, "runs")
        instances = self.instances(section)
        _refuse_repeats("methods", (each.name for each in contenders))
        _refuse_repeats("instances", (each.name for each in instances))
        for contender in contenders:
            _check_contender(contender, instances)
        # Compiling takes no time off a run's clock, but it does take time.
        patience = 3600 if limits.time_limit is None else 2 * limits.time_limit + 300
        return StudyPart(
            title=section.get("title", str, default_title),
            summary=section.get("summary", str, ""),
            instances=instances,
            contenders=contenders,
            seeds=seeds,
            limits=limits,
            hang_after=section.number("hang_after", float, 0.1, MAX_SECONDS, patience),
            baseline=_baseline(section, [each.name for each in contenders if not each.is_bound]),
            published=section.get("published", dict, {}),
            measure=_chosen(section.get("measure", str, "value"), Measure, "measure"),
            table=_table(section, instances),
            plots=_plots(section, instances),
        )

    def instances(self, section: Section) -> tuple[Instance, ...]:
        instances = []
        shared = {"objective": section.values["objective"]} if "objective" in section.values else {}
        for number, entry in enumerate(section.listed("instances"), 1):
            with errors_located(f"instance {number}"):
                table = {"network": entry} if isinstance(entry, str) else entry
                instances.append(self.instance(Section(table, INSTANCE_KEYS, shared)))
        return tuple(instances)

    def instance(self, entry: Section) -> Instance:
        source = entry.get("network", str)
        if not source:
            raise InputError("it names no network")
        channels = entry.number("channels", int, 1)
        single = entry.get("ignore_demands", bool, False)
        path = self.folder / source
        reading = {key: entry.get(key, kind) for key, kind in READING_KEYS.items()}
        for files in entry.values.keys() & {"scans", "add"}:
            reading[files] = [self.folder / of_type(e, str, files) for e in entry.listed(files)]
        if (key := repr((source, channels, single, reading))) not in self.networks:
            problem = read(path if path.exists() else source, **reading)
            problem = problem.with_single_carriers() if single else problem
            problem = problem if channels is None else problem.with_channels(channels)
            self.networks[key] = PackedNetwork(problem)
        network = self.networks[key]
        objective = choose_objective(network.problem, entry.get("objective", str))
        best = entry.get("best_known", float)
        is_unchanged = channels is None and not any(reading.values())
        if best is None and is_unchanged and not path.exists() and not Path(source).exists():
            best = best_known(source, objective, single)
        return Instance(entry.get("name", str, source), network, objective, best)

    def contenders(self, section: Section) -> list[Contender]:
        contenders: list[Contender] = []
        for number, entry in enumerate(section.listed("methods"), 1):
            with errors_located(f"method {number}"):
                table = {"method": entry} if isinstance(entry, str) else entry
                contenders += self.variants(Section(table, METHOD_KEYS))
        return contenders

    def variants(self, entry: Section) -> Iterator[Contender]:
        """A contender for each combination of the parameters that list several values."""
        method, start = entry.get("method", str), entry.get("start", str)
        if not method:
            raise InputError("it names no method")
        own = OwnMethod.read(method, self.folder) if names_a_file(method) else None
        share = entry.number("start_share", float, 0.01, 0.99, 0.25) if start else None
        given = entry.get("params", dict, {})
        grid = {key: _choices(key, values) for key, values in given.items()}
        refuse_above(prod(map(len, grid.values())), MAX_RUNS, "sets of parameters")
        name = entry.get("name", str)
        shown = [key for key in grid if name is None or len(grid[key]) > 1]
        name = name or (own.attribute if own else method) + (f" from {start}" if start else "")
        for values in product(*grid.values()):
            params = dict(zip(grid, values, strict=True))
            label = " ".join((name, *(f"{key}={as_typed(params[key])}" for key in shown)))
            yield Contender(label, method, own, params, start, share)


def _choices(key: str, values: Any) -> list[Any]:
    choices = values if isinstance(values, list) else [values]
    if not choices or not all(isinstance(each, str | int | float) for each in choices):
        raise InputError(f"the parameter {key} must be a text, a number, or a list of them")
    return choices


def _limits(section: Section) -> Limits:
    iterations = section.number("iterations", int, 1)
    seconds = section.number(
        "time_limit", float, 0.001, MAX_SECONDS, None if iterations else DEFAULT_SECONDS
    )
    return Limits(seconds, iterations, section.number("workers", int, 1, MAX_WORKERS, default=1))


def _over_periods(section: Section, contenders: list[Contender]) -> tuple[Contender, ...]:
    if "known" not in section.values:
        if "periods" in section.values:
            raise InputError("periods needs known, the shares of requests known at the start")
        return tuple(contenders)
    if any(each.start for each in contenders):
        raise InputError("each time period starts from the last, so a method can have no start")
    shares = [
        in_range(of_type(each, float, "known"), 0, 1, "known") for each in section.listed("known")
    ]
    periods = section.number("periods", int, 1, 10_000, default=20)
    return tuple(
        replace(each, name=f"{each.name}, {100 * share:g}% known", known=share, periods=periods)
        for each in contenders
        for share in shares
    )


def _check_contender(contender: Contender, instances: Iterable[Instance]) -> None:
    method = contender.loaded()
    for instance in instances:
        task = Task(instance.network.problem, instance.objective)
        with errors_located(f"{contender.name} on {instance.name}"):
            choose_method(method, task).read_params(contender.params)
            if contender.start:
                choose_method(contender.start, task)


def _refuse_repeats(what: str, names: Iterable[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} {what} are called {quoted(name)}; give each a name of its own")


def _baseline(section: Section, methods: list[str]) -> str | None:
    name = section.get("baseline", str)
    if name is not None and name not in methods:
        listed = ", ".join(map(quoted, methods))
        raise InputError(f"the baseline {quoted(name)} is no method; choose from {listed}")
    return name


def _table(section: Section, instances: Sized) -> TableKind:
    """Papers give the best of their runs."""
    usual = "best" if section.values.get("published") else "median"
    usual = "summary" if len(instances) > MOST_SHOWN else usual
    return _chosen(section.get("table", str, usual), TableKind, "table")


def _plots(section: Section, instances: Sized) -> tuple[PlotKind, ...]:
    if section.values.get("plot") == []:
        return ()
    usual = ["gaps" if len(instances) > 3 else "convergence"]
    names = section.listed("plot") if "plot" in section.values else usual
    return tuple(dict.fromkeys(_chosen(of_type(e, str, "plot"), PlotKind, "plot") for e in names))


def _chosen(name: str, choices: Any, what: str) -> Any:
    if name not in get_args(choices):
        offer = ", ".join(get_args(choices))
        raise InputError(f"there is no {what} {quoted(name)}; choose from {offer}")
    return name


def _check_published(parts: list[StudyPart]) -> None:
    """A table at the top of the file may name the instances of any part."""
    instances = dict.fromkeys(each.name for part in parts for each in part.instances)
    for source, values in (item for part in parts for item in part.published.items()):
        with errors_located(f"published {quoted(source)}"):
            for name, value in Section(values, instances).values.items():
                if not isinstance(value, str):
                    of_type(value, float, name)
