// SPDX-License-Identifier: GPL-3.0-or-later
// The page of a DMR server.
import { byId, clock, duration, element, fillTable, fixed, Journal, linkTo, place, showWarnings } from "./parts.js";

const lastHeard = new Journal(20);
const lastData = new Journal(10);

const CALL_COLUMNS = [
  ["From", call => `${call.src_id}`, "name"],
  ["To", call => `${call.call_type === "group" ? "talkgroup" : call.call_type} ${call.dst_id}`],
  ["Heard on", call => call.link ? `link ${call.link}` : `${call.callsign} ${call.repeater_id}`],
  ["Slot", call => `${call.slot}`],
  ["Length", call => `${fixed(call.duration_s)} s`],
];

const shownOf = (shown, count) => shown.length < count ? `${shown.length} of ${count}` : `${count}`;
const talkgroups = slot => repeater => repeater.talkgroups[slot].replace(/[{}]/g, "") || "none";

const DROPS = { bad_hmac: "bad HMAC", wrong_source: "wrong source", malformed: "malformed",
                not_allowed: "not carried" };
const linkDrops = link => Object.entries(DROPS).filter(([key]) => link.counters[key])
  .map(([key, cause]) => `${link.counters[key]} ${cause}`).join(", ") || "none";

function linkState(link) {
  // A trunk has no handshake, so nothing says that its other end is there.
  const state = link.kind === "openbridge" && link.state === "connected" ? "open" : link.state;
  return element("span", { connected: "good", open: "" }[state] ?? "bad",
                 `${state} for ${duration(link.state_s)}${link.problem && `: ${link.problem}`}`);
}

export function show({ state, last_heard, last_data }, about, afresh) {
  showWarnings([...state.problems, ...state.links.filter(link => ["disconnected", "failed"].includes(link.state))
    .map(link => `The link ${link.name} is down.`)]);
  byId("call-count").textContent = shownOf(state.calls, state.call_count);
  byId("repeater-count").textContent = shownOf(state.repeaters, state.repeater_count);
  fillTable("calls", [...CALL_COLUMNS, ["Sent to", call => `${call.targets}`]], state.calls);
  const ended = [...CALL_COLUMNS, ["Ended", call => clock(call.time), "faint"]];
  fillTable("last-heard", ended, lastHeard.add(last_heard, afresh));
  fillTable("last-data", ended, lastData.add(last_data, afresh));
  byId("data-section").hidden = lastData.entries.length === 0;
  byId("link-section").hidden = state.links.length === 0;
  fillTable("dmr-links", [
    ["Name", link => link.name, "name"],
    ["Kind", link => link.kind === "outbound" ? "outbound" : "OpenBridge"],
    ["To", link => link.host && `${link.host} port ${link.port}`, "wraps"],
    ["State", linkState, "wraps"],
    ["Talkgroups, slot 1", talkgroups(0), "wraps"],
    ["Talkgroups, slot 2", talkgroups(1), "wraps"],
    ["Frames in, out", link => `${link.counters.frames_in ?? 0}, ${link.counters.frames_out ?? 0}`],
    ["Dropped", linkDrops, "wraps"],
  ], state.links);
  fillTable("repeaters", [
    ["Callsign", repeater => repeater.callsign, "name"],
    ["Id", repeater => `${repeater.id}`],
    ["Talkgroups, slot 1", talkgroups(0), "wraps"],
    ["Talkgroups, slot 2", talkgroups(1), "wraps"],
    ["Calls", repeater => `${repeater.calls}`],
    ["Connected for", repeater => duration(repeater.connected_s)],
  ], state.repeaters);
}

function followAddress() {
  if (byId("find").value.trim() !== place().selected) byId("find").value = place().selected;
}

followAddress();
addEventListener("hashchange", followAddress);
byId("find").oninput = event => location.replace(linkTo("overview", event.target.value.trim()));
