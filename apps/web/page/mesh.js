// SPDX-License-Identifier: GPL-3.0-or-later
// The page of a mesh node.
import { ago, byId, clock, fillTable, fixed, Journal, showWarnings } from "./parts.js";

const messages = new Journal(50);

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function show({ state, messages: news }, about, afresh) {
  byId("facts").textContent = `umsh:n:${state.address}`;
  showWarnings(state.warnings);
  const nameOf = key => {
    const known = state.stations.filter(station => station.key.startsWith(key) || key.startsWith(station.key));
    return known.length === 1 && (known[0].call || known[0].address) || key;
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
    ["Key", station => station.pinned ? "pinned" : station.rival ? "rival" : ""],
    ["Path", station => station.repeaters ? counted(station.repeaters, "repeater") : "direct"],
    ["Es/N0", ({ esn0_db }) => esn0_db == null ? "" : `${fixed(esn0_db)} dB`],
    ["Packets", station => `${station.packets ?? station.frames}`],
    ["Heard", station => ago(station.last_heard_s)],
  ], [...state.stations, ...silent].sort((a, b) => a.last_heard_s - b.last_heard_s));
  fillTable("routes", [["To", route => nameOf(route.to), "name"], ["Way", way, "text"]], state.routes);
  fillTable("messages", [
    ["Time", message => clock(message.time), "faint"],
    ["From", message => (message.call || message.address.slice(0, 8)) + (message.rival ? " (rival key)" : ""), "name"],
    ["Channel", message => message.channel_name || `${message.channel ?? "all"}`, "minor"],
    ["Text", message => message.text, "text"],
  ], messages.add(news, afresh));
}
