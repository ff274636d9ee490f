// SPDX-License-Identifier: GPL-3.0-or-later
// What the views are built from. Text from the air enters the page only as text nodes.

export const byId = id => document.getElementById(id);

export const colour = name =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const fixed = (value, digits = 1) => value == null ? "–" : value.toFixed(digits).replace(/^-([0.]+)$/, "$1");

export const signed = (value, digits = 1) => (fixed(value, digits) > 0 ? "+" : "") + fixed(value, digits);

export function duration(seconds) {
  if (seconds < 100) return `${Math.round(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86400)} days`;
}

export const ago = seconds => seconds < 1.5 ? "now" : `${duration(seconds)} ago`;

export const clock = time => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });

// Each column is [heading, row => text or node or a list of them, class]. Cells that have not
// changed are left alone, so that they can be selected and clicked.
export function fillTable(id, columns, rows) {
  const table = byId(id);
  const cell = (row, [heading, content, className]) => {
    const made = element("td", className, ...[content(row) ?? ""].flat().filter(part => part !== ""));
    made.dataset.label = heading;
    return made;
  };
  const lines = rows.map(row => element("tr", "", ...columns.map(column => cell(row, column))));
  if (rows.length && columns.some(([heading]) => heading))
    lines.unshift(element("tr", "", ...columns.map(([heading, , kind]) => element("th", kind, heading))));
  while (table.children.length > lines.length) table.lastChild.remove();
  lines.forEach((line, index) => {
    const old = table.children[index];
    if (!old) return table.append(line);
    if (old.children.length !== line.children.length) return old.replaceWith(line);
    [...line.children].forEach((fresh, place) => {
      if (!fresh.isEqualNode(old.children[place])) old.children[place].replaceWith(fresh);
    });
  });
}

// They are replaced only when they change, since a screen reader reads them out each time.
export function showWarnings(sentences) {
  const list = byId("warnings");
  if (list.textContent !== sentences.join(""))
    list.replaceChildren(...sentences.map(sentence => element("p", "warning", sentence)));
}

// The last entries of one of the server's journals, the newest first, each with its time.
export class Journal {
  entries = [];

  constructor(capacity) { this.capacity = capacity; }

  add(news, afresh) {
    const timed = news.map(entry => ({ ...entry, time: Date.now() - 1000 * entry.age_s }));
    this.entries = [...timed.reverse(), ...(afresh ? [] : this.entries)].slice(0, this.capacity);
    return this.entries;
  }
}

// The address says what is shown, as in #aim/N0DIGI.
export function place() {
  const [mode, ...rest] = location.hash.slice(1).split("/");
  let selected = rest.join("/");
  try { selected = decodeURIComponent(selected); } catch { /* taken as typed */ }
  return { mode: ["spectrum", "aim"].includes(mode) ? mode : "overview", selected };
}

export const linkTo = (mode, selected) => `#${mode}${selected ? "/" + encodeURIComponent(selected) : ""}`;
