// The report's own pictures, with a ring around the chosen carrier.

import { card, el, fill, hint, options, waiting } from "./dom.js";
import { selection } from "./selection.js";
import { ask } from "./work.js";

const REACH = 60; // pixels, within which a click finds a carrier
let sheet = 0;

// As an image, a picture can run nothing.
function picture({ svg, spots, caption, is_strip }, words) {
  const src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  const image = el("img", { src, alt: words, onload: () => URL.revokeObjectURL(src) });
  const ring = el("span", { className: "ring" });
  const nearest = ({ offsetX, offsetY }) => {
    const far = ([, x, y]) => Math.hypot(x * image.width - offsetX, y * image.height - offsetY);
    const least = spots.reduce((most, each) => Math.min(most, far(each)), REACH);
    return spots.filter((each) => far(each) <= least).map(([at]) => at);
  };
  // Another click goes on to the next carrier at that spot.
  image.onclick = (event) => {
    const found = nearest(event);
    if (found.length) selection.choose(found[(found.indexOf(selection.at) + 1) % found.length]);
  };
  image.onmousemove = (event) => {
    image.title = nearest(event).slice(0, 8).map((at) => selection.names[at]).join(", ");
  };
  selection.watch(() => {
    const spot = spots.find(([at]) => at === selection.at);
    ring.hidden = !spot;
    if (spot) Object.assign(ring.style, { left: `${100 * spot[1]}%`, top: `${100 * spot[2]}%` });
  });
  return el("figure", { className: is_strip ? "strip" : "" },
    el("div", {}, image, ring), caption && el("figcaption", {}, caption));
}

// Going to another step and back draws nothing again.
function drawn(view, path) {
  view.drawn ??= {};
  return (view.drawn[path] ??= ask(path));
}

const failed = (box) => (error) => fill(box, hint(`This could not be drawn: ${error.message}`));

export function spectrumCard(view) {
  if (!view.plan.has_plan) return null;
  const box = el("div", { id: "spectrum" }, waiting("Drawing…"));
  drawn(view, "spectrum").then((pictures) => box.isConnected && fill(box, pictures.map((each) => {
    const figure = picture(each, "The spectrum. The table has the same frequencies.");
    if (each.title) figure.prepend(el("h3", {}, each.title));
    return figure;
  })), failed(box));
  return card("Spectrum", box);
}

export function mapCard(view) {
  if (!view.plan.has_map) return null;
  const box = el("div", { id: "map" }, waiting("Drawing…"));
  const list = el("select", { "aria-label": "Floor", hidden: true, onchange: () => show(list.selectedIndex) });
  let sheets = [];
  function show(wanted) {
    sheet = wanted;
    drawn(view, `maps/${wanted}`).then((map) => {
      if (!box.isConnected || sheet !== wanted) return;
      ({ sheets, sheet } = map);
      fill(list, options(map.titles.map((each) => [each, each]), map.titles[sheet]));
      list.hidden = map.titles.length < 2;
      fill(box, picture(map.picture, "The map. The table has the same carriers."));
    }, failed(box));
  }
  show(sheet);
  selection.watch(() => (sheets[selection.at] ?? sheet) !== sheet && show(sheets[selection.at]));
  return card(["Map", list], box);
}
