"""The tables that rank and test the methods of one part of a study."""

from collections.abc import Iterator

from fapmip.report.document import NOTHING, Block, Paragraph, ReportTable, Strong, counted
from fapmip.study.findings import Findings, median_of, values_of
from fapmip.study.statistics import FEWEST_PAIRS, LEVEL, Effect, effect
from fapmip.study.tables import seconds_text
from fapmip.study.verdicts import PairedTest, over_networks, over_seeds

MEASURES = {"value": "value", "proof": "seconds to a proof", "target": "seconds to the target"}


def ranking(findings: Findings) -> Iterator[ReportTable]:
    if not findings.paired:
        return
    ranks = findings.ranking
    caption = (
        f"Mean ranks over {counted(len(findings.paired), 'network')}, by each one's median "
        f"{MEASURES[findings.part.measure]}; 1 is best. The other columns count runs. The target "
        "is the best known value, or else the best of this study. A proof counts if it is the "
        "method's own, and is confirmed if the checker proved it afresh within "
        "the run. An error is a run that was refused, crashed or hung."
    )
    if ranks.p is not None and len(findings.paired) >= FEWEST_PAIRS:
        caption += f" Friedman's test: chi-squared {ranks.statistic:.2f}, p {_p_text(ranks.p)}."
    lacks_models = any(run.has_no_model for each in findings.methods for run in findings.by(each))
    if lacks_models:
        caption += " A run with no model never reached its solver, and has no plan of its own."
    if any(run.only_keeps_first_fit for each in findings.methods for run in findings.by(each)):
        caption += " A cold run that only kept our first-fit plan counts as one without a plan."
    rows = []
    for rank, method in sorted(zip(ranks.mean_ranks, findings.methods, strict=True)):
        runs = findings.by(method)
        counts = (
            len(runs),
            len(values_of(runs)),
            len(findings.seconds_to_target(method)),
            sum(each.proves for each in runs),
            sum(each.proves and bool(each.confirmed) for each in runs),
            sum(bool(each.error) for each in runs),
            *[sum(each.has_no_model for each in runs)] * lacks_models,
        )
        seconds = seconds_text(median_of(each.seconds for each in runs))
        rows.append([method, f"{rank:.2f}", *map(str, counts), seconds])
    header = ["method", "mean rank", "runs", "valid", "at target", "proved", "confirmed", "errors"]
    yield ReportTable(caption, [*header, *["no model"] * lacks_models, "median seconds"], rows)


def tests_over_networks(findings: Findings) -> Iterator[ReportTable]:
    verdicts, medians = over_networks(findings), findings.medians
    if not verdicts:
        return
    rows = [
        [
            *(each.first, each.second, *_figures(each)),
            *_effect_texts(effect(medians[each.first], medians[each.second])),
            Strong(each.winner) if each.winner else _why_no_winner(each),
        ]
        for each in verdicts
    ]
    caption = (
        f"Tests over {counted(len(findings.paired), 'network')}, each with its median "
        f"{MEASURES[findings.part.measure]}: two-sided Wilcoxon signed-rank tests on relative "
        f"differences, with Holm's correction for {counted(len(rows), 'test')}. A failed run "
        "loses to any other. The effect is the median of (A - B) / max(A, B), so a negative one "
        "favours A. Undecided does not mean equal."
    )
    header = ["A", "B", "A wins", "ties", "B wins", "p", "Holm p", "effect", "95% interval"]
    yield ReportTable(caption, [*header, f"better at {LEVEL}"], rows, text_columns=2)


def tests_over_seeds(findings: Findings) -> Iterator[Block]:
    verdicts = over_seeds(findings)
    if not verdicts:
        return
    decided = [each for each in verdicts if each.winner]
    too_small = sum(each.is_too_small and not each.winner for each in verdicts)
    text = (
        f"Tests over the seeds within one network: {len(verdicts)} in tests.csv, {len(decided)} "
        f"with a winner and {too_small} where too few seeds differ to decide."
    )
    if any(each.pairs == 1 for each in verdicts) and findings.part.seeds > 1:
        text += " Where both methods repeat their plan with every seed, the seeds count as one."
    if not decided:
        yield Paragraph(text)
        return
    text += (
        " Each speaks of its network alone. Holm's correction runs within a network, so among "
        "many networks some winners are chance."
    )
    rows = [
        [str(each.network), each.first, each.second, *_figures(each), str(each.winner)]
        for each in decided
    ]
    header = ["network", "A", "B", "A wins", "ties", "B wins", "p", "Holm p", "better there"]
    yield ReportTable(text, header, rows, text_columns=3)


def _figures(verdict: PairedTest) -> list[str]:
    test = verdict.test
    return [*map(str, (test.wins, test.ties, test.losses)), *map(_p_text, (test.p, verdict.holm_p))]


def _why_no_winner(verdict: PairedTest) -> str:
    return "too few differ" if verdict.is_too_small else "undecided"


def _effect_texts(size: Effect) -> tuple[str, str]:
    interval = " to ".join(map(_signed_text, size.interval)) if size.interval else NOTHING
    return _signed_text(size.median), interval


def _signed_text(share: float) -> str:
    return f"{share:+.1%}" if share else "0%"


def _p_text(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"
