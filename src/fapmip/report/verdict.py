"""A result in plain words."""

from dataclasses import replace

from fapmip.model import WIDTHS, Check, Objective, Problem, Result, Status
from fapmip.model.check import clashes_text, names_text
from fapmip.model.loads import cost_text
from fapmip.report.document import Paragraph, counted, number_text, share_text

UNCONFIRMED = "by a proof that is not confirmed"
EASING = "Add frequencies or ease a rule."
OTHER_OBJECTIVES = (
    "Or solve with the objective blocking, which serves as many carriers as fit, or with "
    "interference, which serves all and breaks the cheapest rules."
)
PAID = Objective.INTERFERENCE, Objective.WORST


def objective_unit(problem: Problem, objective: Objective) -> str:
    """With a space before it, if there is one."""
    units = dict.fromkeys((*WIDTHS, Objective.SPACING), problem.units.frequency)
    units |= dict.fromkeys(PAID, problem.units.cost)
    return f" {units.get(objective, '')}".rstrip()


def verdict(result: Result, checked: Check | None, unit: str) -> Paragraph:
    """`checked` is the evaluator's word on the plan, or on the attempt that came closest."""
    if result.status is Status.INFEASIBLE:
        proof = "and that is proved" if result.confirmed else UNCONFIRMED
        ways = EASING if result.keeps_costs else f"{EASING} {OTHER_OBJECTIVES}"
        return Paragraph(f"No valid plan exists, {proof}. {ways}", "bad")
    if checked is None or result.plan is None:
        return Paragraph(_without_plan(result), "bad")
    if not checked.valid:
        return Paragraph("This plan is not valid for this network: do not use it.", "bad")
    words = (
        f"This plan is valid{clashes_text(checked.clashes)}. It {_value_in_words(checked, unit)}."
    )
    if result.before is not None:
        words += f" The current plan has {result.before_in_words()}."
    for (objective, value, bound), _, is_confirmed in result.later:
        best = "that is the best" + f", {UNCONFIRMED}" * (not is_confirmed)
        best = best if value == bound else f"none can beat {number_text(bound)}"
        later = replace(checked, objective=objective, value=value or 0)
        its_unit = f" {checked.cost_unit}".rstrip() * (objective in PAID)
        words += f" It {_value_in_words(later, its_unit)} (of plans as good so far, {best})."
    if checked.value != result.value:
        words += f" With the price of its retunes, its value is {number_text(result.value)}."
    if result.status is Status.OPTIMAL and not result.confirmed:
        return Paragraph(f"{words} No plan can do better, {UNCONFIRMED}.", "fair")
    if result.status is Status.OPTIMAL:
        tone = "fair" if checked.clashes or checked.unserved else "good"
        return Paragraph(f"{words} No plan can do better: it is proved optimal.", tone)
    if result.bound:
        side = "below" if result.objective.sign > 0 else "above"
        words += (
            f" A better one may exist, but none can go {side} {number_text(result.bound)}{unit}, "
            f"so at most {share_text(result.gap)} is left to gain."
        )
    else:
        words += " A better one may exist, and no bound above 0 was proved."
    return Paragraph(words + " The search was interrupted." * result.interrupted, "fair")


def headline(result: Result, checked: Check | None, unit: str) -> Paragraph:
    """The verdict in one sentence."""
    if result.status is Status.INFEASIBLE:
        proof = "and that is proved" if result.confirmed else UNCONFIRMED
        return Paragraph(f"No plan can keep every rule, {proof}.", "bad")
    if checked is None or result.plan is None:
        stop = "before the search was stopped" if result.interrupted else "in this time"
        return Paragraph(f"No valid plan was found {stop}, though one may exist.", "bad")
    words = f"This plan {standing_in_words(checked, unit)}"
    for objective, value, _ in result.chain[1:]:
        if objective is Objective.CHANGES:  # how many says more than what they cost
            objective, value = Objective.MOVES, len(result.retunes)
        if value or objective is not Objective.INTERFERENCE:
            later = replace(checked, objective=objective, value=value or 0)
            words += f", {_value_in_words(later, f' {checked.cost_unit}'.rstrip())}"
    if result.spares_asked:
        words += f", has {result.spares:,} of {counted(result.spares_asked, 'spare')}"
    if all(each.value == each.bound for each in result.chain):
        is_proved = result.confirmed and all(each.confirmed for each in result.later)
        is_good = is_proved and checked.valid and not (checked.clashes or checked.unserved)
        but = " but in its spares" * (result.spares < result.spares_asked)
        ending = f", and no plan can do better{but}" + f", {UNCONFIRMED}" * (not is_proved)
        return Paragraph(f"{words}{ending}.", "good" if is_good else "fair")
    if result.bound and result.gap:
        return Paragraph(
            f"{words}, and no plan is more than {share_text(result.gap)} better.", "fair"
        )
    return Paragraph(f"{words}, and a better one may exist.", "fair")


def standing_in_words(checked: Check, unit: str) -> str:
    """What follows "this plan"."""
    if checked.valid:
        return _value_in_words(checked, unit) + clashes_text(checked.clashes)
    lacking = len(checked.unserved) * (checked.objective is not Objective.BLOCKING)
    faults = [
        f"breaks {counted(e, 'rule')} that must hold"
        for e in [checked.hard_violations - lacking]
        if e
    ]
    faults += [f"leaves {counted(lacking, 'carrier')} without a frequency"] * bool(lacking)
    return " and ".join(faults)


def _without_plan(result: Result) -> str:
    stop = "before the search was interrupted" if result.interrupted else "within the limit"
    words = f"No valid plan was found {stop}, though one may exist. A longer search may find it."
    if result.attempt is not None:
        violations = counted(result.hard_violations or 0, "hard violation")
        words += f" This page shows the closest attempt, which has {violations}: do not use it."
    return words


def _value_in_words(checked: Check, unit: str) -> str:
    value, unserved = checked.value, len(checked.unserved)
    match checked.objective:
        case Objective.ORDER:
            return f"uses {counted(value, 'frequency', 'different frequencies')}"
        case Objective.SPAN:
            return f"spans {number_text(value)}{unit} from its lowest frequency to its highest"
        case Objective.MAX_FREQUENCY:
            return f"uses no frequency above {number_text(value)}{unit}"
        case Objective.BLOCKING if unserved:
            cost = f", at a cost of {number_text(value)}" * (value != unserved)
            names = names_text(checked.unserved)
            return f"leaves {counted(unserved, 'carrier')} without a frequency{cost}: {names}"
        case Objective.BLOCKING:
            return "serves every carrier"
        case Objective.SPACING:
            return (
                f"keeps carriers with a minimum distance at least {number_text(value)}{unit} apart"
            )
        case Objective.MOVES:
            return f"retunes {counted(value, 'carrier') if value else 'no carrier'}"
        case Objective.CHANGES:
            return f"makes changes that cost {number_text(value)}" if value else "changes nothing"
        case Objective.WORST:
            return f"gives no carrier a load above {cost_text(value, unit.strip())}"
        case Objective.INTERFERENCE:
            return f"has an interference cost of {number_text(value)}{unit}"
