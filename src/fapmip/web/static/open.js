// The first screen: files, an example, or earlier work.

import { button, card, el, hint } from "./dom.js";
import { call, trying, upload } from "./work.js";

export function chooser(label, isNew) {
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.onchange = () => input.files.length && upload([...input.files], isNew);
  return [button(label, () => input.click(), { className: isNew ? "primary" : "" }), input];
}

export function openStep({ examples, desks, limit }, refresh) {
  const tryExample = (example) => trying(async () => {
    location.hash = (await call("desks", "POST", { example })).desk;
  });
  const remove = ({ desk, title }) => confirm(`Delete the work on ${title}? Your own files stay.`)
    && trying(() => call(`desks/${desk}`, "DELETE")).then((isDone) => isDone && refresh());
  return el("div", { className: "narrow" },
    el("section", { className: "drop" },
      el("h2", {}, "Drop your files here"),
      el("p", {}, "A workbook or CSV files, a Wireless Workbench show or an Ekahau project, "
        + "and any spectrum scans."),
      chooser("Choose files", true),
      hint(`Up to ${limit >> 20} MiB each. They stay on this computer, and are never changed.`)),
    desks.length > 0 && card("Earlier work", el("ul", { className: "rows" }, desks.map((each) =>
      el("li", {},
        el("a", { href: `#${each.desk}` }, each.title),
        el("span", { className: "hint" }, new Date(each.changed * 1000).toLocaleString()),
        button("Delete", () => remove(each), { "aria-label": `Delete ${each.title}` }))))),
    card("Or try an example", el("div", { className: "tiles" },
      Object.entries(examples).map(([name, words]) =>
        button([el("b", {}, name), el("span", {}, words)], () => tryExample(name))))));
}
