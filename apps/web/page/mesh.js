// SPDX-License-Identifier: GPL-3.0-or-later
// The page of a mesh node.
import { ago, byId, clock, element, fillTable, fixed, Journal, showWarnings } from "./parts.js";

const messages = new Journal(50);
const OLD_S = 600;

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function signal({ esn0_db, last_hop_esn0_db, last_heard_s }) {
  if (esn0_db != null) return element("span", last_heard_s < OLD_S ? "" : "old", `${fixed(esn0_db)} dB`);
  return last_hop_esn0_db == null ? "" : element("span", "old", `last hop ${fixed(last_hop_esn0_db)} dB`);
}

function sender({ call, address, rival, own }) {
  return element("span", rival ? "bad" : own ? "tx" : "",
                 (call || address.slice(0, 8)) + (rival ? " (rival key)" : own ? " (this node)" : ""));
}

function channel({ channel_name, channel: number }) {
  return element("span", channel_name === "emergency" ? "bad" : "", channel_name || `${number ?? "all"}`);
}

export function show({ state, messages: news }, about, afresh) {
  byId("facts").textContent = `umsh:n:${state.address}`;
  showWarnings(state.warnings);
  const nameOf = key => {
    const known = state.stations.filter(station => station.key.startsWith(key) || key.startsWith(station.key));
    if (known.length !== 1) return key;
    const [{ call, address, rival }] = known;
    return rival ? `${call} (rival key ${address})` : call || address;
  };
  const way = ({ via, flood_hops }) => [
    via.length && `via ${via.map(nameOf).join(", ")}`,
    flood_hops && `flooding ${counted(flood_hops, "hop")}`,
  ].filter(Boolean).join(", then ") || "direct";

  // A repeater that has sent nothing of its own is known only by its frames.
  const silent = state.heard.filter(({ call }) => !state.stations.some(station => station.call === call));
  fillTable("stations", [
    ["Callsign", station => station.call || "–", "name"],
    ["Address", station => station.address],
    ["Key", station => station.rival ? element("span", "bad", "rival") : station.pinned ? "pinned" :
      station.address?.length < 8 ? "only its hint is known" : ""],
    ["Path", station => station.repeaters ? counted(station.repeaters, "repeater") : "direct"],
    ["Es/N0", signal],
    ["Packets", station => `${station.packets || station.frames || "none since the start"}`],
    ["Heard", station => ago(station.last_heard_s)],
  ], [...state.stations, ...silent].sort((a, b) => a.last_heard_s - b.last_heard_s));
  fillTable("routes", [["To", route => nameOf(route.to), "name"], ["Way", way, "text"]], state.routes);
  fillTable("messages", [
    ["Time", message => clock(message.time), "faint"],
    ["From", sender, "name wraps"],
    ["Channel", channel],
    ["Text", message => message.text, "text"],
  ], messages.add(news, afresh).map((message, index) => ({ ...message, rival: state.rival_marks[index] === "1" })));
}
