"""The process that runs CaDiCaL. It imports nothing of fapmip, so it starts at once."""

import os
import pickle
import sys

from pysat.solvers import Cadical195

CONFLICTS = 50_000  # between two looks at whether the parent is still there
SHORT = 20_000  # steps of a proof that is quick to check without deleting any


def main() -> None:
    parent, answer = os.getppid(), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the solver may print
    clauses, with_proof = pickle.load(sys.stdin.buffer)
    solver, verdict = Cadical195(bootstrap_with=clauses, with_proof=with_proof), None
    while verdict is None:
        if os.getppid() != parent:
            return
        solver.conf_budget(CONFLICTS)
        verdict = solver.solve_limited()
    steps = solver.get_proof() if with_proof and not verdict else []
    added = [each for each in steps if not each.startswith("d")]
    steps = added if len(added) < SHORT else steps  # some checkers know no deletions
    steps += ["0"] * (with_proof and "0" not in steps)
    with answer:
        pickle.dump(
            (solver.get_model() or [] if verdict else None, "\n".join([*steps, ""])), answer
        )


if __name__ == "__main__":
    try:
        main()
    except (BrokenPipeError, EOFError, pickle.UnpicklingError):
        sys.exit(1)  # the parent has gone
