// How the files were understood, and what they leave open.

import { button, capital, card, el, form, hint, labelled, options } from "./dom.js";
import { chooser } from "./open.js";
import { act } from "./work.js";

export const message = ({ kind, parts }) =>
  el("p", { className: `message ${kind}` }, el("b", {}, `${capital(kind)}: `), parts.map((part) =>
    part.options ? button(part.label, () => act("options", { options: part.options })) : part));

export function sheetsStep(view) {
  const needed = view.questions.filter((each) => each.is_needed).length;
  const next = el("a", { className: "button primary", href: `#${view.desk}/plan` }, "Go on to the plan");
  const [tone, words] = needed ? ["fair", "Answer the marked questions."]
    : view.plan ? ["good", `Read: ${view.plan.size}. Check the columns below.`]
      : ["bad", "These files cannot be planned yet. The faults below say why."];
  return [
    el("div", { className: `banner ${tone}` }, el("p", { role: "status" }, words), view.plan && next),
    view.messages.map(message),
    el("div", { className: "questions" }, view.questions.map((each) => question(each, view.desk))),
    view.sheets.map(sheet),
    el("div", { className: "questions" }, files(view), settings(view)),
  ];
}

const typed = new Map(); // answers that are not sent yet, which outlive a new drawing

function question({ key, title, is_needed, fields }, desk) {
  const control = ({ key: name, value: saved, example, choices }) => {
    const value = typed.get(`${desk} ${name}`) ?? saved;
    const own = { name, "data-key": name, oninput: ({ target }) => typed.set(`${desk} ${name}`, target.value) };
    return Object.keys(choices).length
      ? el("select", own, options(Object.entries(choices).sort(), value))
      : el("input", { ...own, value, placeholder: example && `such as ${example}` });
  };
  const send = (values) => {
    for (const name in values) typed.delete(`${desk} ${name}`);
    act("answer", { question: key, values });
  };
  const asked = card([title, is_needed && el("small", {}, "needs an answer")], form(send,
    fields.map((each) => labelled(each.label, control(each))),
    el("button", { "data-key": `answer ${key}`, className: is_needed ? "primary" : "" }, "Use this")));
  asked.classList.toggle("needed", is_needed);
  return asked;
}

function sheet({ label, table, line, columns, meanings, rows, notes }) {
  const kindAt = (at, place) =>
    notes.find((each) => each.line === at && each.places.includes(place))?.kind ?? "";
  const notesOf = (at) => notes.filter((each) => each.line === at).map((each) =>
    el("tr", {}, el("td"), el("td", { colSpan: columns.length, className: "said" }, message(each))));
  const number = (at) => el("th", { scope: "row" }, at);
  const has = Object.keys(meanings).length > 0;
  return card([label, el("small", {}, table ? `read as ${table}` : "not read")],
    el("div", { className: "scroll" }, el("table", { className: "sheet" },
      el("thead", {},
        el("tr", {}, number(line), columns.map(({ heading }, at) =>
          el("th", { scope: "col", className: kindAt(line, at) }, heading))),
        has && el("tr", {}, el("td"), columns.map((each) =>
          el("td", {}, each.heading && meaningOf(label, each, meanings)))),
        notesOf(line)),
      el("tbody", {}, rows.map(([at, cells]) => [
        el("tr", {}, number(at), columns.map((_, place) =>
          el("td", { className: kindAt(at, place) }, cells[place]))),
        notesOf(at)])))));
}

function meaningOf(sheet, { heading, meaning, unit, units }, meanings) {
  const list = (what, onchange, ...choices) => el("select", {
    "aria-label": `${what} of ${heading}`,
    "data-key": `${sheet} ${what} ${heading}`,
    className: meaning && meaning !== "ignore" ? "" : "unread",
    onchange: (event) => act("meaning", { sheet, heading, ...onchange(event.target.value) }),
  }, choices);
  const groups = Object.entries(meanings).map(([label, own]) =>
    el("optgroup", { label }, options(own, meaning)));
  return [
    list("Meaning", (chosen) => ({ meaning: chosen, unit: "" }), options([["", "not read"]]), groups),
    units.length > 0 && list("Unit", (chosen) => ({ meaning, unit: chosen }),
      options([["", "no unit"], ...units.map((each) => [each, each])], unit)),
  ];
}

const files = (view) => card("Files",
  el("ul", { className: "rows" }, view.files.map(([name, role]) => el("li", {}, el("span", {}, name),
    el("select", {
      "aria-label": `What ${name} is`,
      "data-key": `role ${name}`,
      onchange: (event) => act("role", { name, role: event.target.value }),
    }, options(Object.entries(view.roles), role))))),
  chooser("Add files", false),
  hint("To mend a cell, save your file and add it again. It replaces the one of its name."));

function settings(view) {
  const rows = Object.entries(view.settings).flatMap(([kind, pairs]) => pairs.map(([key, value]) =>
    el("li", {}, el("span", {}, kind === "columns" ? `“${key}” is read as ${value}` : `${key} is ${value}`),
      button("Forget", () => act("forget", { kind, key }), { "aria-label": `Forget ${key}` }))));
  return rows.length > 0 && card("What you have told fapmip", el("ul", { className: "rows" }, rows));
}
