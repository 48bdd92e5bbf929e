"""What the runs of one part of a study show, in sentences."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fapmip.report.document import counted, number_text
from fapmip.study.findings import Findings
from fapmip.study.verdicts import PairedTest, design_note, over_networks, over_seeds

OVERRUN = 1.25  # times the limit
BEATS = {
    "value": "is better than",
    "proof": "has a proof sooner than",
    "target": "reaches the target sooner than",
}


def verdict(findings: Findings) -> str:
    """It says no more than the tests do, and what may have kept a method from its best."""
    sentences = [*_over_networks(findings), design_note(findings.part), *_over_seeds(findings)]
    return " ".join(filter(None, [*sentences, *_cut_off(findings)]))


def conditions(findings: Findings) -> str:
    part, limits = findings.part, findings.part.limits
    ends = [f"{number_text(limits.time_limit)} s"] if limits.time_limit else []
    ends += [counted(limits.iterations, "iteration")] if limits.iterations else []
    runs = [run for each in findings.methods + findings.bounds for run in findings.by(each)]
    if runs and not any(run.reached_limit for run in runs):
        end = "No run reached the study's limit: each ended by its method's own rule"
    else:
        end = f"Equal {'time' if limits.time_limit else 'iterations'}: {' or '.join(ends)} a run"
    objectives = _listed(dict.fromkeys(each.objective for each in part.instances), "or")
    return (
        f"{end}. {counted(part.seeds, 'seed')}, {counted(limits.workers, 'thread')}, objective "
        f"{objectives}.{_overrun(findings)}"
    )


def _over_networks(findings: Findings) -> Iterator[str]:
    tests = over_networks(findings)
    beaten, level = defaultdict(list), defaultdict(list)
    for test in tests:
        if test.winner is None:
            level[test.first].append(f"{test.second} ({_score(test, test.first)})")
        else:
            loser = test.second if test.winner == test.first else test.first
            p = "p < 0.001" if test.holm_p < 0.001 else f"p = {test.holm_p:.3f}"
            beaten[test.winner].append(f"{loser} ({_score(test, test.winner)}, {p})")
    if tests:
        yield f"The test is over {len(findings.paired)} networks, with wins:losses in brackets."
    for winner, losers in beaten.items():
        yield f"It finds that {winner} {BEATS[findings.part.measure]} {_listed(losers, 'and')}."
    for method, others in level.items():
        yield f"It cannot tell {method} from {_listed(others, 'or')}."


def _score(test: PairedTest, of: str) -> str:
    ahead, behind = test.test.wins, test.test.losses
    return f"{ahead}:{behind}" if of == test.first else f"{behind}:{ahead}"


def _over_seeds(findings: Findings) -> Iterator[str]:
    if tests := over_seeds(findings):
        decided = sum(bool(each.winner) for each in tests)
        yield f"Of {counted(len(tests), 'test')} over the seeds of one network, {decided} in"
        yield f"tests.csv {'names' if decided == 1 else 'name'} a winner on that network."


def _cut_off(findings: Findings) -> Iterator[str]:
    for method in findings.methods:
        runs = findings.by(method)
        if cut := sum(bool(run.cut_off) for run in runs):
            yield f"The limit cut off {method} before its own stopping rule in {cut} of"
            yield f"{counted(len(runs), 'run')}, so it may do better than it does here."


def _overrun(findings: Findings) -> str:
    """Equal limits are not equal time where a method cannot stop at once."""
    limit, late = findings.part.limits.time_limit, []
    for method in findings.methods:
        longest = max((run.seconds or 0 for run in findings.by(method)), default=0)
        if limit and longest > OVERRUN * limit:
            late.append(f"{method} (up to {longest:.2f} s)")
    return f" These ran past the limit: {', '.join(late)}." if late else ""


def _listed(names: Iterable[str], last_word: str) -> str:
    *earlier, last = names
    return f"{', '.join(earlier)} {last_word} {last}" if earlier else last
