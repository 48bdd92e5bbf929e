// The plan as a table, a page at a time, so that its size does not matter.

import { button, card, el, fill, hint } from "./dom.js";
import { selection } from "./selection.js";

const PAGE = 100;
const compare = new Intl.Collator("en", { numeric: true }).compare;
const shown = { search: "", column: -1, sign: 1, page: 0 };

function order(one, other) {
  return one && other && !Number.isNaN(one - other) ? one - other : compare(one, other);
}

export function tableCard({ header, rows, locked, troubled }) {
  const [head, body, pages] = [el("tr"), el("tbody"), el("p", { className: "buttons" })];
  const box = el("div", { className: "scroll tall" },
    el("table", { id: "carriers" }, el("thead", {}, head), body));
  const search = el("input", {
    type: "search", placeholder: "Search", "aria-label": "Search the plan", "data-key": "search", value: shown.search,
    oninput: () => { Object.assign(shown, { search: search.value, page: 0 }); draw(); },
  });
  const listed = () => {
    const words = shown.search.toLowerCase();
    const found = [...rows.keys()].filter((at) => rows[at].join(" ").toLowerCase().includes(words));
    const by = (a, b) => shown.sign * order(rows[a][shown.column], rows[b][shown.column]);
    return shown.column in header ? found.sort(by) : found;
  };
  const sortBy = (column) => {
    Object.assign(shown, { sign: column === shown.column ? -shown.sign : 1, column });
    draw();
    head.children[column].firstChild.focus();
  };
  const step = (event) => {
    const row = event.target.closest("tr");
    const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.click();
  };
  const rowOf = (at) => el("tr", {
    "data-at": at,
    className: troubled[at] ? "troubled" : "",
    onkeydown: step,
    onclick: (event) => { selection.choose(at); event.currentTarget.querySelector("button").focus(); },
  }, el("td", {}, el("button", { className: "link", "data-key": `row ${at}` }, rows[at][0]),
    troubled[at] && el("span", { className: "sign", title: "It breaks a rule or has no frequency" }, " ▲")),
  rows[at].slice(1).map((cell) => el("td", {}, locked[at] ? cell.replace(/^fixed/, "locked") : cell)));
  const turn = (label, by, disabled) => button(label, () => { shown.page += by; draw(); }, { disabled });

  function draw() {
    const found = listed();
    shown.page = Math.max(0, Math.min(shown.page, Math.ceil(found.length / PAGE) - 1));
    const [first, last] = [shown.page * PAGE, Math.min((shown.page + 1) * PAGE, found.length)];
    fill(head, header.map((name, at) => el("th", {
      scope: "col", "aria-sort": at === shown.column ? (shown.sign > 0 ? "ascending" : "descending") : null,
    }, button(name, () => sortBy(at), { className: "link" }))));
    fill(body, found.slice(first, last).map(rowOf));
    fill(pages, !found.length && hint("Nothing matches."), found.length > PAGE && [
      turn("Earlier", -1, !first), `${first + 1} to ${last} of ${found.length}`, turn("Later", 1, last === found.length)]);
    mark();
  }

  // Tab stops at one row, and the arrow keys reach the others.
  function mark() {
    const chosen = body.querySelector(`[data-at="${selection.at}"]`);
    for (const row of body.children) {
      row.setAttribute("aria-current", row === chosen);
      row.querySelector("button").tabIndex = row === (chosen ?? body.firstChild) ? 0 : -1;
    }
    return chosen;
  }

  draw();
  selection.watch(() => {
    if (!mark() && selection.at >= 0) {
      if (!listed().includes(selection.at)) shown.search = search.value = "";
      shown.page = Math.floor(listed().indexOf(selection.at) / PAGE);
      draw();
    }
    const top = mark()?.offsetTop;
    if (top < box.scrollTop + 30 || top > box.scrollTop + box.clientHeight - 30) box.scrollTop = top - 90;
  });
  return card(["Carriers", search], box, pages);
}
