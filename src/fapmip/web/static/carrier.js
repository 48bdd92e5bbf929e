// The chosen carrier: what it suffers from, where it could go, and changes to it.

import { button, capital, el, fill, form, hint, labelled, waiting } from "./dom.js";
import { selection } from "./selection.js";
import { act, ask } from "./work.js";

export const brokenList = ({ rows, count }) => el("ul", { className: "broken" },
  rows.map(({ text, cost }) => el("li", {}, `${text} `, el("b", {}, cost === null ? "(must hold)" : `(costs ${cost})`))),
  count > rows.length && el("li", {}, `and ${count - rows.length} more`));

// Only the answer to the latest question is shown.
function answer(box, query, draw) {
  const asked = (box.asked = ask(`carrier?${new URLSearchParams(query)}`));
  asked.then(draw, (error) => el("p", { className: "message fault" }, capital(error.message)))
    .then((content) => box.asked === asked && fill(box, content));
}

export function inspector(plan) {
  const panel = el("aside", { id: "carrier", className: "card", "aria-label": "The chosen carrier" });
  panel.addEventListener("keydown", (event) => event.key === "Escape" && selection.choose(-1));
  selection.watch(() => {
    panel.classList.toggle("empty", selection.at < 0);
    fill(panel, selection.at >= 0 ? contents(plan, selection.at, selection.name)
      : hint("Choose a carrier in the table or a picture, to see what it suffers from and where it could go."));
  });
  return panel;
}

function contents(plan, at, name) {
  const [facts, trial] = [el("div", { id: "facts" }, waiting("Looking…")), el("div", { id: "trial", role: "status" })];
  const tune = (frequency) => act("tune", { tunings: [[name, frequency]] });
  const request = plan.requests[at];
  answer(facts, { name }, ({ words, suffers, alternatives = [], room = [] }) => [
    words.map((each) => el("p", {}, each)),
    suffers?.count > 0 && [el("h3", {}, "It suffers from"), brokenList(suffers)],
    room.length > 0 && button(room.length > 1 ? "Make these moves" : "Put it there", () => act("tune", { tunings: room })),
    alternatives.length > 0 && [el("h3", {}, "It could move to"), el("ul", { className: "rows" },
      alternatives.map((each) => el("li", {}, button(each.tuning, () => tune(each.frequency)), each.effect)))],
  ]);
  const input = el("input", { name: "frequency", required: true, autocomplete: "off", "data-key": "frequency" });
  input.oninput = () => {
    trial.asked = null;
    if (!input.value.trim()) return fill(trial);
    answer(trial, { name, frequency: input.value }, ({ tuning, broken }) => (broken.count
      ? [el("p", {}, `On ${tuning} it breaks:`), brokenList(broken)]
      : el("p", {}, `On ${tuning} it breaks nothing.`)));
  };
  return [
    el("h2", {}, el("span", {}, name), button("Close", () => selection.choose(-1))),
    el("p", { className: "buttons" },
      button(plan.locked[at] ? "Unlock" : "Lock", () => act("lock", { carrier: name, is_locked: !plan.locked[at] }),
        { "data-key": "lock" }),
      button(request === name ? "Disable" : `Disable all of ${request}`, () => act("disable", { request, is_disabled: true }))),
    facts,
    form(({ frequency }) => tune(frequency),
      labelled(plan.header.includes("channel") ? "Try a channel" : `Try a frequency${plan.unit && ` (${plan.unit})`}`, input),
      trial, el("button", { "data-key": "use" }, "Use it, and lock it")),
  ];
}
