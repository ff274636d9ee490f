// SPDX-License-Identifier: GPL-3.0-or-later
// One large figure, for pointing an antenna.
import { ago, byId, fixed, linkTo } from "./parts.js";

const LOWEST_DB = -5;
const HIGHEST_DB = 35;
const STALE_S = 5;

let call, best;

const along = db => `${100 * Math.min(Math.max((db - LOWEST_DB) / (HIGHEST_DB - LOWEST_DB), 0), 1)}%`;

function offerCalls(calls) {
  const choice = byId("aim-call");
  const all = [...new Set([...calls, call])];
  if (all.join() !== [...choice.options].map(option => option.value).join())
    choice.replaceChildren(...all.map(each => new Option(each || "nobody yet", each, false, each === call)));
  if (document.activeElement !== choice) choice.value = call;
}

export function showAim(aim) {
  if (aim.call !== call) best = null;
  call = aim.call;
  offerCalls(aim.calls);
  const fresh = aim.last_heard_s < STALE_S;
  if (fresh) best = Math.max(best ?? aim.esn0_db, aim.esn0_db);
  byId("aim").classList.toggle("stale", !fresh);
  byId("aim-esn0").value = fixed(fresh ? aim.esn0_db : null);
  byId("aim-bar").style.width = fresh ? along(aim.esn0_db) : 0;
  byId("aim-mark").hidden = best == null;
  byId("aim-mark").style.left = along(best);
  byId("aim-note").textContent = [
    !fresh && "No signal",
    aim.last_heard_s != null && `Heard ${ago(aim.last_heard_s)}${fresh ? "" : `, at ${fixed(aim.esn0_db)} dB`}`,
    best != null && `Best so far: ${fixed(best)} dB`,
    fresh && aim.tx_esn0_db != null && `It hears us at ${fixed(aim.tx_esn0_db)} dB`,
  ].filter(Boolean).join("\n");
}

export function loseAim() {
  byId("aim").classList.add("stale");
  byId("aim-esn0").value = fixed(null);
  byId("aim-bar").style.width = 0;
  byId("aim-note").textContent = "The signal is unknown, as the station does not answer this page.";
}

byId("aim-reset").onclick = () => { best = null; };
byId("aim-call").onchange = event => { location.hash = linkTo("aim", event.target.value); };
