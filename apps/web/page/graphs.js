// SPDX-License-Identifier: GPL-3.0-or-later
// The last ten minutes of one peer.
import { byId, clock, colour, element, fixed } from "./parts.js";

const SPAN_MS = 600e3;
const SHORTEST_SPAN_MS = 60e3;
// Each series is its column in the server's rows, a name and a colour.
const GRAPHS = [
  { id: "signal-graph", least: 10, series: [[1, "heard here", "rx"], [2, "heard there", "tx"]] },
  { id: "rate-graph", least: 10, series: [[3, "from it", "rx"], [4, "to it", "tx"]] },
  { id: "repeat-graph", least: 10, series: [[5, "repeated", "bad"]] },
];

let rows = [];
let graphed;
let library;

function showLegend({ id, series, pointedAt }) {
  const row = rows[pointedAt] ?? rows.at(-1) ?? [];
  byId(id).previousElementSibling.replaceChildren(
    ...series.filter(([column]) => rows.some(each => each[column] != null))
      .map(([column, name, kind]) => element("span", kind, `━ ${name} ${fixed(row[column])}`)),
    pointedAt == null || !rows.length ? "" : element("span", "faint", clock(row[0])));
}

function draw(graph) {
  const now = Date.now();
  const data = rows.map(row => [new Date(row[0]), ...graph.series.map(([column]) => row[column])]);
  const values = data.flatMap(row => row.slice(1));
  const point = row => {
    graph.pointedAt = row;
    showLegend(graph);
  };
  const options = {
    file: data.length ? data : [[new Date(now), ...graph.series.map(() => null)]],
    labels: ["time", ...graph.series.map(([, name]) => name)],
    colors: graph.series.map(([, , kind]) => colour(kind)),
    dateWindow: [Math.min(rows[0]?.[0] ?? now, now - SHORTEST_SPAN_MS), now],
    valueRange: [Math.min(0, ...values), 1.15 * Math.max(graph.least, ...values)],
    axes: { x: { pixelsPerLabel: 80 }, y: { axisLabelWidth: 26, pixelsPerLabel: 26 } },
    axisLineColor: colour("line"),
    gridLineColor: colour("faint"),
    gridLineWidth: 0.2,
    strokeWidth: 1.6,
    interactionModel: {},
    highlightCallback: (event, x, points, row) => point(row),
    unhighlightCallback: () => point(null),
  };
  if (graph.plot) {
    graph.plot.resize();
    graph.plot.updateOptions(options);
  } else {
    graph.plot = new Dygraph(byId(graph.id), options.file, options);
  }
  showLegend(graph);
}

// The library is most of the page's weight, so it comes last, and only where there are graphs.
async function loadLibrary() {
  await new Promise((resolve, reject) => document.head.append(
    Object.assign(element("script"), { src: "dygraph.min.js", onload: resolve, onerror: reject })));
  // Its legend writes markup with styles, which the server's content policy forbids.
  Dygraph.PLUGINS = Dygraph.PLUGINS.filter(plugin => plugin !== Dygraph.Plugins.Legend);
}

export function showHistory(history, afresh) {
  const now = Date.now();
  if (afresh || history.call !== graphed) rows = [];
  graphed = history.call;
  rows.push(...history.rows.map(([age, ...values]) => [now - 1000 * age, ...values]));
  rows = rows.filter(row => row[0] > now - SPAN_MS);
  for (const label of document.querySelectorAll(".graphed")) label.textContent = graphed || "no peer";
  library ??= loadLibrary();
  library.then(() => GRAPHS.forEach(draw), () => { library = null; });
}
