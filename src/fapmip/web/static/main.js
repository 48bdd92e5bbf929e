// The address says which work and which step a tab shows: #desk/step.

import { button, el, fill, notice, waiting } from "./dom.js";
import { openStep } from "./open.js";
import { planStep } from "./plan.js";
import { sheetsStep } from "./sheets.js";
import { takeStep } from "./take.js";
import { act, call, load, trying, upload, work } from "./work.js";

const STEPS = {
  sheets: ["1 Sheets", sheetsStep],
  plan: ["2 Plan", planStep],
  take: ["3 Take away", takeStep],
};
const [main, steps, undo, title] = ["main", "steps", "undo", "title"]
  .map((each) => document.getElementById(each));

function draw() {
  const { view } = work;
  const [desk, asked] = location.hash.slice(1).split("/");
  if (desk !== view.desk) return;
  const usual = view.plan?.was_run ? "plan" : "sheets";
  const step = !view.plan ? "sheets" : view.progress ? "plan" : asked in STEPS ? asked : usual;
  const focused = document.activeElement.dataset.key;
  const opened = [...main.querySelectorAll("details[open]")].map((each) => each.dataset.key);
  history.replaceState(null, "", `#${desk}/${step}`);
  title.textContent = view.title;
  document.title = `${view.title} – fapmip`;
  fill(steps, Object.entries(STEPS).map(([key, [label]]) => el("a", {
    href: view.plan || key === "sheets" ? `#${desk}/${key}` : null,
    "aria-current": key === step ? "step" : null,
  }, label)));
  Object.assign(undo, { hidden: false, disabled: !view.undo || Boolean(view.progress) });
  undo.title = view.undo && `Undo: ${view.undo}`;
  fill(main, STEPS[step][1](view));
  for (const each of main.querySelectorAll("[data-key]")) {
    if (opened.includes(each.dataset.key)) each.open = true;
    if (each.dataset.key === focused) each.focus({ preventScroll: true });
  }
}

async function route() {
  const [desk] = location.hash.slice(1).split("/");
  if (desk === work.view?.desk) return draw();
  work.view = null;
  undo.hidden = true;
  fill(steps);
  fill(title);
  fill(main, waiting("Opening…"));
  const isShown = await trying(async () => {
    if (desk && desk !== "open") return load(encodeURIComponent(desk));
    const home = await call("home");
    if (!desk && home.desks.length) return location.replace(`#${home.desks[0].desk}`);
    fill(main, openStep(home, route));
  });
  if (!isShown) fill(main, button("Open other files", () => { location.hash = "open"; route(); }));
}

work.onchange = draw;
undo.onclick = () => act("undo");
addEventListener("hashchange", () => { scrollTo(0, 0); route(); });
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=radio]), select");
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping && work.view) undo.click();
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const { files, items } = event.dataTransfer;
  if ([...items].some((each) => each.webkitGetAsEntry()?.isDirectory)) {
    notice("Open that folder, and drop the files in it.");
  } else if (files.length) upload([...files], !work.view);
});
route();
