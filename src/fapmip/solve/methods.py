"""Find a method by its name: in the table of engines, or in a user's file."""

from collections.abc import Iterator
from dataclasses import replace

from fapmip.board.run import Run
from fapmip.model import MINIMISED, InputError, Progress, Task
from fapmip.model.kinds import GROUPED
from fapmip.solve.engines import BOUNDS, HUGE, METHODS
from fapmip.solve.method import Method as Method  # a method of one's own imports it from here
from fapmip.solve.method import NoParams as NoParams
from fapmip.solve.own_method import OwnMethod, names_a_file
from fapmip.solve.traits import GOALS


def find_method(name: str) -> Method:
    if names_a_file(name):
        return OwnMethod.read(name).guarded()
    key = name.strip().lower()
    if key.startswith("bound:"):
        return bound_method(key.removeprefix("bound:"))
    if key not in METHODS:
        raise InputError(
            f"there is no method {name!r}; choose from {', '.join(METHODS)}, or FILE.py:NAME"
        )
    row = METHODS[key]
    objectives = [each for each, goal in GOALS.items() if goal in row.goals]
    params = row.find(row.params)
    found = Method(key, row.work, objectives, params, row.every_worker, row.accepts or None, False)
    return found if row.accepts else replace(found, most_listed=0)


def bound_method(kind: str) -> Method:
    """One kind of bound by itself."""
    rows = [row for row in BOUNDS if row.name == kind]
    if not rows:
        kinds = ", ".join(dict.fromkeys(row.name for row in BOUNDS))
        raise InputError(f"there is no bound {kind!r}; choose from {kinds}")
    serving = {each: row for each in MINIMISED for row in rows if GOALS[each] in row.goals}

    def search(run: Run) -> Iterator[Progress]:
        row = serving[run.task.objective]
        board = run.board.relaxed(row.accepts)
        for progress in row.work(run.on(board)):
            board.post(progress)
            yield Progress()

    most = 0 if GROUPED in rows[0].accepts else HUGE
    return Method(
        f"bound:{kind}", search, (*serving,), parallel=False, kinds=None, most_listed=most
    )


def choose_method(method: str | Method, task: Task) -> Method:
    """The method, if it serves the task's objective and kinds of rule."""
    chosen = find_method(method) if isinstance(method, str) else method
    if lacking := chosen.lacks(task):
        able = [name for name in METHODS if not find_method(name).lacks(task)]
        raise InputError(f"{chosen.name} does not serve {lacking}; these do: {', '.join(able)}")
    return chosen
