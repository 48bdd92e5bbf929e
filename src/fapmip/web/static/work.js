// The work that this tab has open, and the calls that change it.

import { notice } from "./dom.js";

const GONE = "fapmip does not answer. Start fapmip serve again, and open the address that it "
  + "prints. Your work is kept.";

export const work = { view: null, onchange: () => {} };

export async function fetched(path, method = "GET", body = undefined) {
  const sent = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`api/${path}`, { method, body: sent }).catch(() => null);
  if (!response || response.status === 403) throw new Error(GONE);
  if (response.ok) return response;
  const failed = { error: "fapmip failed at this. Its window tells more. Your work is kept." };
  const { error } = await response.json().catch(() => failed);
  throw Object.assign(new Error(error), { isStale: response.status === 409 });
}

export const call = async (...given) => (await fetched(...given)).json();

export const ask = (path, ...more) => call(`desks/${work.view.desk}/${path}`, ...more);

export async function load(desk = work.view.desk) {
  work.view = await call(`desks/${desk}`);
  work.onchange();
}

// A failure is shown, and nothing is lost by it.
export async function trying(task) {
  document.body.classList.add("busy");
  try {
    notice("");
    await task();
    return true;
  } catch (error) {
    if (error.isStale) await load();
    notice(error.message);
    return false;
  } finally {
    document.body.classList.remove("busy");
  }
}

let queue = Promise.resolve();

// One after another, since each needs the revision that the last one left.
export function act(action, given = {}) {
  queue = queue.then(() => trying(async () => {
    const { desk, revision } = work.view;
    work.view = await call(`desks/${desk}`, "POST", { action, revision, ...given });
    work.onchange();
  }));
  return queue;
}

// The files join the open work, or else start a new one.
export function upload(files, isNew) {
  return trying(async () => {
    const { limit } = await call("home");
    for (const { name, size } of files) {
      if (size > limit) throw new Error(`${name} is larger than the limit of ${limit >> 20} MiB.`);
    }
    const { desk, revision = 0 } = isNew ? await call("desks", "POST", {}) : work.view;
    const sent = [];
    for (const file of files) {
      sent.push([file.name, (await call(`desks/${desk}/blobs`, "POST", file)).blob]);
    }
    await call(`desks/${desk}`, "POST", { action: "files", revision, files: sent });
    location.hash = `${desk}/sheets`;
    if (!isNew) await load();
  });
}
