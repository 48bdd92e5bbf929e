// Files to take away, and the command that gives the same run.

import { button, card, el, hint, notice } from "./dom.js";
import { fetched, trying } from "./work.js";

const save = (view, name) => trying(async () => {
  const response = await fetched(`desks/${view.desk}/files/${name}?revision=${view.revision}`);
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download: name.startsWith("network") ? name : `${view.title}-${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  notice(JSON.parse(response.headers.get("X-Warnings")).join(". "));
});

export function takeStep(view) {
  const { verdict, downloads, command } = view.plan;
  const back = el("a", { className: "button", href: `#${view.desk}/plan` }, "Back to the plan");
  return el("div", { className: "narrow" },
    el("div", { className: `banner ${verdict.tone}` }, el("p", {}, verdict.text), !command && back),
    card("Download", el("div", { className: "tiles" }, Object.entries(downloads).map(([name, words]) =>
      button([el("b", {}, words), el("span", {}, name)], () => save(view, name))))),
    card("The same run in a terminal", command
      ? [el("pre", { id: "command", tabIndex: 0 }, command.line), hint(command.where),
        button("Copy", () => trying(() => navigator.clipboard.writeText(command.line)))]
      : hint("A command and a certificate belong to a run. Press Plan to get them.")));
}
