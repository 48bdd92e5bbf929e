"""Write a task's integer program for other solvers."""

from pathlib import Path
from tempfile import TemporaryDirectory

from fapmip.exact.formulations.choice import FormulationName, formulate
from fapmip.exact.formulations.program import TRUE, unwatched
from fapmip.formats.text.files import PathLike, require_writable, write_bytes
from fapmip.model import InputError, Task
from fapmip.presolve.building import build_model

SUFFIXES = (".lp", ".mps")


def export_model(task: Task, path: PathLike, model: FormulationName = "auto") -> None:
    """Write an LP or MPS file, by the suffix, whose optimum is the task's as users see it."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {path}: an integer program's name ends in .lp or .mps")
    require_writable(path)
    write_bytes(path, model_bytes(task, suffix, model))


def model_bytes(task: Task, suffix: str, model: FormulationName = "auto") -> bytes:
    from fapmip.exact.solvers.linear import to_scip

    made = formulate(build_model(task), model, linear=True)
    made.name_variables()
    linear = to_scip(made.program, unwatched, task.objective.name.lower())
    objective, unit = made.program.objective, 10**task.decimals
    costs = {variable: factor / unit for variable, factor in objective.factors.items()}
    # Readers differ on a constant in the objective, so the variable fixed at 1 carries it.
    linear.minimise(costs | {TRUE: objective.constant / unit})
    try:
        with TemporaryDirectory() as folder:
            draft = Path(folder, f"model{suffix}")
            linear.model.writeProblem(str(draft), verbose=False)
            return draft.read_bytes()
    except OSError as error:
        raise InputError(f"no draft of the integer program could be made ({error})") from None
