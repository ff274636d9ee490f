// SPDX-License-Identifier: GPL-3.0-or-later
// Spectrum, waterfall and constellation.
import { byId, colour, signed } from "./parts.js";

const OCCUPIED_WIDTH = 1.2; // of the symbol rate
const RANGE_DB = 60;
const FRAMES_KEPT = 8;
const PALETTE = [[11, 16, 48], [30, 70, 170], [30, 180, 190], [250, 225, 70], [240, 70, 40]];

let interferers = [];
let floor;
let frames = [];

export function markInterference(signals) { interferers = signals; }

// Clears the canvas, and lets it be drawn on in CSS pixels.
function prepare(id) {
  const canvas = byId(id);
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

function shade(part) {
  const position = Math.min(Math.max(part, 0), 0.999) * (PALETTE.length - 1);
  const [low, high] = PALETTE.slice(Math.floor(position));
  return [...low.map((value, i) => value + (high[i] - value) * (position % 1)), 255];
}

function addToWaterfall(levels, noise) {
  const canvas = byId("waterfall");
  const pen = canvas.getContext("2d");
  pen.drawImage(canvas, 0, 1);
  const line = pen.createImageData(levels.length, 1);
  levels.forEach((level, bin) => line.data.set(shade((level - noise + 2) / 36), 4 * bin));
  pen.putImageData(line, 0, 0);
}

function drawGrid(pen, width, bottom, x, y, about) {
  const decade = 10 ** Math.floor(Math.log10(about.sample_rate_hz / 8));
  const step = [1, 2, 5, 10, 20].map(factor => factor * decade).find(hz => x(hz) - x(0) > 60) ?? 50 * decade;
  const line = (left, top, across, down) => {
    pen.fillStyle = colour("line");
    pen.fillRect(left, top, across, down);
    pen.fillStyle = colour("faint");
  };
  for (let level = floor + 10; level < floor + RANGE_DB; level += 10) {
    line(0, y(level), width, 1);
    pen.fillText(level, 2, y(level) - 2);
  }
  pen.textAlign = "center";
  for (let hz = step * Math.floor(1 - about.sample_rate_hz / 2 / step); hz < about.sample_rate_hz / 2; hz += step) {
    line(x(hz), 0, 1, bottom);
    const half = pen.measureText(hz / 1000).width / 2;
    pen.fillText(hz / 1000, Math.min(Math.max(x(hz), half), width - half), bottom + 12);
  }
}

export function showSpectrum(levels, about) {
  const noise = [...levels].sort((a, b) => a - b)[Math.floor(levels.length / 4)];
  // The scale moves only when the noise nears its edges.
  if (!(noise > floor + 3 && noise < floor + 22)) floor = 10 * Math.floor((noise - 6) / 10);
  addToWaterfall(levels, noise);

  const { pen, width, height } = prepare("spectrum");
  const bottom = height - 16;
  const x = hz => width * (0.5 + hz / about.sample_rate_hz);
  const y = level => bottom * (1 - Math.min(Math.max((level - floor) / RANGE_DB, 0), 1));
  const band = (centre, hz, kind, alpha) => {
    const across = Math.max(x(hz) - x(0), 4);
    pen.fillStyle = colour(kind);
    pen.globalAlpha = alpha;
    pen.fillRect(x(centre) - across / 2, 0, across, bottom);
    pen.globalAlpha = 1;
  };
  band(0, OCCUPIED_WIDTH * about.symbol_rate_hz, "rx", 0.08);
  drawGrid(pen, width, bottom, x, y, about);
  pen.textAlign = "left";
  interferers.forEach((other, index) => {
    band(other.offset_hz, other.width_hz, "bad", 0.3);
    const label = `${other.kind} ${signed(other.offset_hz / 1000)} kHz`;
    const left = Math.min(x(other.offset_hz + other.width_hz / 2) + 6, width - pen.measureText(label).width - 2);
    pen.fillText(label, Math.max(left, 30), 11 + 12 * index);
  });
  pen.strokeStyle = colour("rx");
  pen.beginPath();
  levels.forEach((level, bin) => pen.lineTo(width * bin / levels.length, y(level)));
  pen.stroke();
}

// Null keeps the frames that there are, which fade with time.
export function showConstellation(frame) {
  const now = Date.now();
  if (frame)
    frames = [...frames.filter(old => old.modcod === frame.modcod), { ...frame, time: now }].slice(-FRAMES_KEPT);
  frames = frames.filter(old => old.time > now - 10e3);
  byId("modcod").textContent = frames.at(-1)?.modcod ?? "no frames";
  const { pen, width, height } = prepare("constellation");
  const scale = Math.min(width, height) / 320;
  pen.translate(width / 2, height / 2);
  pen.fillStyle = colour("line");
  pen.fillRect(-160 * scale, 0, 320 * scale, 1);
  pen.fillRect(0, -160 * scale, 1, 320 * scale);
  pen.fillStyle = colour("rx");
  for (const { points, time } of frames) {
    pen.globalAlpha = 0.7 * (1 - (now - time) / 10e3);
    for (let i = 0; i < points.length; i += 2)
      pen.fillRect(scale * points[i] - 1, -scale * points[i + 1] - 1, 2, 2);
  }
}
