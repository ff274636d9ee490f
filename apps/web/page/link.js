// SPDX-License-Identifier: GPL-3.0-or-later
// The page of a station or a monitor.
import { loseAim, showAim } from "./aim.js";
import { showHistory } from "./graphs.js";
import { ago, byId, clock, element, fillTable, fixed, Journal, linkTo, place, showWarnings, signed } from "./parts.js";
import { markInterference, showConstellation, showSpectrum } from "./scope.js";

const frames = new Journal(12);
const events = new Journal(30);
const STATE_CLASSES = { connected: "good", silent: "bad", unheard: "bad" };

const kilo = value => value == null ? null : value / 1000;

function bothWays(peer, key, format) {
  const figure = way => element("span", peer.is_live ? way : "old", format(peer[`${way}_${key}`]));
  return peer.addresses ? [figure("rx"), " / ", figure("tx")] : figure("rx");
}

function showPeers(peers, about, graphed) {
  const name = peer => {
    const link = element("a", "", peer.call);
    link.href = linkTo(place().mode, peer.call);
    link.ariaCurrent = peer.call === graphed ? "true" : null;
    return link;
  };
  const offset = ({ cfo_hz }) => cfo_hz == null ? "" : `${signed(cfo_hz / 1000)} kHz` +
    (about.frequency_hz ? `, ${signed(1e6 * cfo_hz / about.frequency_hz)} ppm` : "");
  const ways = ["monitor", "tnc"].includes(about.role) ? "" : " rx / tx";
  fillTable("peers", [
    ["Callsign", name],
    ["State", peer => element("span", STATE_CLASSES[peer.state], peer.state)],
    ...(ways ? [["Addresses", peer => peer.addresses?.join(" "), "wraps"]] : []),
    [`Es/N0${ways}, dB`, peer => bothWays(peer, "esn0_db", fixed)],
    [`MODCOD${ways}`, peer => bothWays(peer, "modcod", modcod => modcod ?? "–")],
    [`kbit/s${ways}`, peer => bothWays(peer, "bit_rate", rate => fixed(kilo(rate)))],
    ["Repeats", peer => `${peer.repeats} of ${peer.frames}`],
    ["Offset", offset],
    ...(peers.some(peer => peer.backoff_db > 0) ?
      [["Client's power", peer => peer.backoff_db ? `${signed(-peer.backoff_db, 0)} dB` : "full"]] : []),
    ["Heard", peer => ago(peer.last_heard_s)],
  ], peers);
}

function showAirtime({ share, busiest }) {
  const bar = row => {
    const made = element("div", "bar");
    made.style.width = `${100 * row.share}%`;
    return made;
  };
  byId("busy").textContent = `the channel is ${fixed(100 * share, 0)} % busy`;
  fillTable("airtime", [
    ["", row => `${row.src} → ${row.dst}`],
    ["", bar, "text"],
    ["", row => `${fixed(100 * row.share)} %`],
  ], busiest);
}

function interferenceInWords({ signals = [], impulses_per_s = 0 } = {}) {
  const phrases = signals.map(other =>
    `${other.kind === "carrier" ? "a carrier" : "a modulated signal"} at ${signed(other.offset_hz / 1000)} kHz` +
    (other.above_signal_db == null ? "" : `, ${fixed(Math.abs(other.above_signal_db), 0)} dB ` +
      `${other.above_signal_db < 0 ? "below" : "above"} the signal`));
  if (impulses_per_s > 0) phrases.push(`${Math.ceil(impulses_per_s)} impulses a second`);
  return phrases.length ? [`Interference: ${phrases.join("; ")}.`] : [];
}

function showFacts(about, state = {}) {
  byId("facts").textContent = [
    state.state,
    about.frequency_hz && `${about.frequency_hz / 1e6} MHz`,
    `${about.symbol_rate_hz / 1e3} ksym/s`,
    ...state.addresses ?? [],
    state.radio?.summary,
  ].filter(Boolean).join(" · ");
}

function showState(update, about, afresh) {
  const { state } = update;
  showFacts(about, state);
  showWarnings([...state.problems ?? [], ...state.warnings, ...interferenceInWords(state.interference)]);
  showPeers(state.peers, about, update.history.call);
  showAirtime(state.airtime);
  showHistory(update.history, afresh);
  markInterference(state.interference?.signals ?? []);
  fillTable("frames", [
    ["Time", frame => clock(frame.time), "faint minor"],
    ["From and to", frame => element("span", frame.esn0_db == null ? "tx" : "rx", `${frame.src} → ${frame.dst}`)],
    ["MODCOD", frame => frame.modcod, "minor"],
    ["Es/N0", frame => frame.esn0_db == null ? "sent" : `${fixed(frame.esn0_db)} dB`, "minor"],
    ["Carries", frame => frame.summary, "text"],
  ], frames.add(update.frames, afresh));
  fillTable("events", [
    ["", event => clock(event.time), "faint"],
    ["", event => event.text, "text"],
  ], events.add(update.events, afresh));
}

export const lose = loseAim;

export function show(update, about, afresh) {
  if (update.state) showState(update, about, afresh);
  else if (afresh) showFacts(about);
  if (update.aim) {
    showAim(update.aim);
    showWarnings(update.aim.warnings);
  }
  if (update.spectrum?.length) showSpectrum(update.spectrum, about);
  if (update.spectrum) showConstellation(update.constellation);
}
