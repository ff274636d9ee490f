// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps one stream of updates open while the page can be seen, and hands them to the view.
import { byId, linkTo, place } from "./parts.js";
import * as dmr from "./dmr.js";
import * as link from "./link.js";
import * as mesh from "./mesh.js";

const views = { dmr, link, mesh };
const RETRY_MS = 3000;
const SILENCE_MS = 30000;

let source, timer, about;

function introduce() {
  byId("call").textContent = about.call || "hamnet70";
  byId("role").textContent = about.role;
  document.title = `${about.call} ${about.role} · hamnet70`;
  for (const part of document.querySelectorAll("[data-kind]"))
    part.hidden = part.dataset.kind !== about.kind;
}

function arrange({ mode, selected }) {
  for (const part of document.querySelectorAll("[data-modes]"))
    part.hidden = !part.dataset.modes.includes(mode);
  for (const tab of document.querySelectorAll("nav a")) {
    tab.href = linkTo(tab.dataset.mode, selected);
    tab.ariaCurrent = tab.dataset.mode === mode ? "page" : null;
  }
}

function after(delay, action) {
  clearTimeout(timer);
  timer = setTimeout(action, delay);
}

function giveUp() {
  source.close();
  byId("offline").hidden = false;
  after(RETRY_MS, connect);
}

function connect() {
  source?.close();
  clearTimeout(timer);
  if (document.hidden) return;
  const { mode, selected } = place();
  arrange({ mode, selected });
  let afresh = true;
  source = new EventSource(`live?mode=${mode}&select=${encodeURIComponent(selected)}`);
  source.onerror = giveUp;
  source.onmessage = event => {
    after(SILENCE_MS, giveUp);
    const update = JSON.parse(event.data);
    if (afresh) {
      about = update.about;
      introduce();
      byId("offline").hidden = true;
    }
    views[about.kind].show(update, about, afresh);
    afresh = false;
  };
  after(SILENCE_MS, giveUp);
}

addEventListener("hashchange", connect);
document.addEventListener("visibilitychange", connect);
connect();
