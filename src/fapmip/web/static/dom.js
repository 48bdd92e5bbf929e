// Elements are only ever built here, from text nodes, so a planner's text stays text.

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (/^(aria-|data-|role$|list$)/.test(key)) element.setAttribute(key, value);
    else element[key] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((each) => each || each === 0));
  return element;
}

export const button = (label, onclick, more = {}) =>
  el("button", { type: "button", onclick, ...more }, label);

export const labelled = (text, control) => el("label", {}, el("span", {}, text), control);

export const options = (pairs, chosen) =>
  pairs.map(([value, text]) => el("option", { value, selected: value === chosen }, text));

export const card = (title, ...children) =>
  el("section", { className: "card" }, title && el("h2", {}, title), children);

export const waiting = (text) => el("p", { className: "waiting" }, text);

export const hint = (...text) => el("p", { className: "hint" }, text);

export const capital = (text) => text[0].toUpperCase() + text.slice(1);

// Its fields' values are handed over by their names.
export function form(onsubmit, ...children) {
  const element = el("form", {}, children);
  element.onsubmit = (event) => {
    event.preventDefault();
    onsubmit(Object.fromEntries(new FormData(element)));
  };
  return element;
}

export const table = (header, rows) =>
  el("div", { className: "scroll tall", tabIndex: 0 }, el("table", {},
    el("thead", {}, el("tr", {}, header.map((each) => el("th", { scope: "col" }, each)))),
    el("tbody", {}, rows.map((row) => el("tr", {}, row.map((each) => el("td", {}, each)))))));

export function notice(text) {
  const box = document.getElementById("notice");
  box.hidden = !text;
  fill(box, text && [el("span", {}, capital(text)), button("Close", () => notice(""))]);
}
