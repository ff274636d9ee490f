// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps one stream of updates open while the page can be seen, and hands them to the view.
import { byId, linkTo, place } from "./parts.js";
import * as dmr from "./dmr.js";
import * as link from "./link.js";
import * as mesh from "./mesh.js";

const views = { dmr, link, mesh };
const RETRY_MS = 3000;
const SILENCE_MS = 30000;
// Updates for aiming come four times a second, and an old figure would mislead at once.
const AIM_SILENCE_MS = 3000;
const NO_ANSWER = "There is no answer, so what is shown is old. Trying again…";
const TOO_MANY = "Too many are watching this page already. Trying again…";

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

function showBanner(text) {
  byId("offline").textContent = text;
  byId("offline").hidden = false;
}

function giveUp(text = NO_ANSWER) {
  source.close();
  showBanner(text);
  if (about) views[about.kind].lose?.();
  after(RETRY_MS, connect);
}

// An event source does not tell why it was refused.
async function findReason() {
  const refused = source.readyState === EventSource.CLOSED;
  const said = byId("offline");
  giveUp(refused && !said.hidden ? said.textContent : NO_ANSWER);
  if (!refused) return;
  const reply = await fetch("live", { method: "HEAD" }).catch(() => null);
  if (!said.hidden) showBanner(reply?.status === 503 ? TOO_MANY : NO_ANSWER);
}

function connect() {
  source?.close();
  clearTimeout(timer);
  if (document.hidden) return;
  const { mode, selected } = place();
  arrange({ mode, selected });
  let afresh = true;
  source = new EventSource(`live?mode=${mode}&select=${encodeURIComponent(selected)}`);
  source.onerror = findReason;
  source.onmessage = event => {
    after(mode === "aim" && about?.kind === "link" ? AIM_SILENCE_MS : SILENCE_MS, giveUp);
    const update = JSON.parse(event.data);
    if (afresh) {
      // Another command has taken the port, and nothing that is shown belongs to it.
      if (about && ["kind", "role", "call"].some(key => about[key] !== update.about[key])) return location.reload();
      about = update.about;
      introduce();
      byId("offline").hidden = true;
    }
    try {
      views[about.kind].show(update, about, afresh);
    } catch (error) {
      giveUp("The page could not show the last update, so what is shown is old. Trying again…");
      throw error;
    }
    afresh = false;
  };
  after(SILENCE_MS, giveUp);
}

addEventListener("hashchange", connect);
document.addEventListener("visibilitychange", connect);
connect();
