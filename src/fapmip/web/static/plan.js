// The goal, the run, its verdict, and changes to the network.

import { brokenList, inspector } from "./carrier.js";
import { button, card, el, fill, form, hint, labelled, notice, options, table } from "./dom.js";
import { mapCard, spectrumCard } from "./pictures.js";
import { selection } from "./selection.js";
import { message } from "./sheets.js";
import { tableCard } from "./table.js";
import { act, ask, load, trying, work } from "./work.js";

const POLL_MS = 250;
let wish = null; // as the form has it, which outlives a new drawing

export function planStep(view) {
  const { plan, progress } = view;
  selection.open(view);
  if (wish?.desk !== view.desk || !(wish.goal in plan.goals)) wish = { desk: view.desk, ...plan.wish };
  if (progress) return el("div", { className: "narrow" }, running(view));
  return el("div", { className: "desk" },
    el("div", { className: "choices" }, goalCard(plan), changesCard(plan)),
    el("div", { className: "views" }, verdict(view), tableCard(plan), mapCard(view), spectrumCard(view),
      plan.lists.map((each) => card(each.title, hint(each.caption), table(each.header, each.rows)))),
    inspector(plan));
}

function start(more = {}) {
  act("plan", { ...wish, ...more });
}

function goalCard(plan) {
  const field = (name, more = {}) => ({
    name,
    "data-key": name,
    oninput: ({ target }) => { wish[name] = target.type === "checkbox" ? target.checked : target.value; },
    ...more,
  });
  const goal = ([value, [label, meaning]]) => el("label", { className: "goal" },
    el("input", field("goal", { type: "radio", value, checked: value === wish.goal, "data-key": value })),
    el("span", {}, el("b", {}, label), el("small", {}, meaning)));
  const number = (name, min) => el("input", field(name, { type: "number", min, step: "any", value: wish[name] }));
  return card("What should the plan do?", form(() => start(),
    Object.entries(plan.goals).map(goal),
    el("details", { "data-key": "more" }, el("summary", {}, "More"),
      labelled("Seconds, at most", number("seconds", 0.1)),
      labelled("Method", el("select", field("method"), options(plan.methods.map((e) => [e, e]), wish.method))),
      labelled("Seed", number("seed", 0)),
      plan.has_scan && el("label", { className: "goal" },
        el("input", field("prefers_quiet", { type: "checkbox", checked: wish.prefers_quiet })),
        "Prefer quiet frequencies")),
    el("button", { className: "primary wide", "data-key": "go" }, "Plan")));
}

function running(view) {
  const [doing, figures] = [el("p", { role: "status" }), el("dl")];
  const bar = el("progress", { max: view.plan.wish.seconds, "aria-label": "Time" });
  const stop = button("Stop, and keep the best plan", () => {
    Object.assign(stop, { disabled: true, textContent: "Stopping…" });
    trying(() => ask("stop", "POST"));
  }, { className: "primary", "data-key": "go" });
  const figure = (name, value) =>
    el("div", {}, el("dt", {}, name), el("dd", {}, value?.toLocaleString("en") ?? "none yet"));
  const show = ({ doing: words, seconds, value, bound, then }) => {
    if (doing.textContent !== `${words}…`) doing.textContent = `${words}…`;
    if (seconds !== undefined) bar.value = seconds;
    const [name, best, least] = then ?? ["plan", value, bound];
    fill(figures, figure(`Best ${name}`, best), figure("No plan can beat", least));
  };
  const poll = async () => {
    if (work.view !== view || !bar.isConnected) return;
    try {
      const news = await ask("progress");
      if (!news) return await load();
      show(news);
      setTimeout(poll, POLL_MS);
    } catch (error) {
      notice(error.message);
    }
  };
  show(view.progress);
  setTimeout(poll, POLL_MS);
  return card(view.plan.goals[view.plan.wish.goal][0], doing, bar, figures, stop,
    hint("The search ends as soon as the two figures meet. You may close this tab meanwhile."));
}

function verdict({ plan, desk, messages, sheets, questions }) {
  const { conflict, broken } = plan;
  const instead = (goal) => goal in plan.goals && goal !== plan.wish.goal
    && button(`${plan.goals[goal][0]} instead`, () => { wish.goal = goal; start(); });
  const again = button("Plan again with few moves", () => start({ goal: "replan", keeps_plan: true }),
    { className: "primary", "data-key": "again" });
  const doubts = [...messages, ...sheets.flatMap((each) => each.notes)]
    .filter((each) => each.kind !== "note").length + questions.filter((e) => e.is_needed).length;
  return [
    el("div", { className: `banner ${plan.verdict.tone}` },
      el("p", { id: "verdict", role: "status" }, plan.verdict.text),
      plan.has_plan && !plan.command && again),
    doubts > 0 && el("p", { className: "message warning" }, "The plan is only as right as the sheets were read. ",
      el("a", { href: `#${desk}/sheets` }, `See ${doubts} ${doubts > 1 ? "warnings" : "warning"} about them.`)),
    plan.messages.map(message),
    conflict.requests.length > 0 && card("Why not",
      el("p", {}, `These cannot all be served: ${conflict.requests.join(", ")}.`),
      el("ul", {}, conflict.rules.map((each) => el("li", {}, each))),
      el("p", { className: "buttons" }, instead("blocking"), instead("interference"))),
    (broken.count > 0 || plan.details.length > 0) && card(null,
      broken.count > 0 && el("details", { "data-key": "broken", open: broken.rows[0].cost === null },
        el("summary", {}, `What is broken (${broken.count.toLocaleString("en")})`), brokenList(broken)),
      plan.details.length > 0 && el("details", { "data-key": "figures" },
        el("summary", {}, "The figures and the proof"), plan.details.map((each) => hint(each)))),
  ];
}

function changesCard(plan) {
  const input = (label, name, more = {}) => labelled(label, el("input", { name, "data-key": `change ${name}`, ...more }));
  const unit = plan.unit && ` (${plan.unit})`;
  const names = [...new Set(plan.requests)];
  const undone = (text, label, ...action) =>
    el("li", {}, el("span", {}, text), button(label, () => act(...action), { "aria-label": `${label} ${text}` }));
  return card("Change the network",
    el("details", { "data-key": "bar" }, el("summary", {}, "Bar a range"), form((range) => act("bar", range),
      input(`From${unit}`, "from", { required: true }), input(`To${unit}`, "to"), el("button", {}, "Bar it"))),
    el("details", { "data-key": "add" }, el("summary", {}, "Add one"), form((given) => act("add", given),
      input("Its name", "name", { required: true }),
      input("It is like", "like", { required: true, list: "names", value: names[0] }),
      el("datalist", { id: "names" }, options(names.slice(0, 1000).map((each) => [each, ""]))),
      plan.has_positions && [input("x, if elsewhere", "x"), input("y", "y")],
      hint("It gets that one's frequencies, equipment and rules."), el("button", {}, "Add it"))),
    el("ul", { className: "rows" },
      plan.barred.map((range) => undone(range.join(" to "), "Free", "unbar", { range })),
      plan.disabled.map((request) => undone(request, "Enable", "disable", { request, is_disabled: false }))),
    hint("To lock, retune or disable one, choose it in the table or a picture."));
}
