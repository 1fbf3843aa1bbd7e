// Draws the timeline and the overview. The work follows the pixels, not the calls.

import {MOST_OF_CORE, annotations, calls, clans, coreCalls, data, element, firstAfter} from "./data.js";
import {looseSteps} from "./lanes.js";
import {oddSteps} from "./steps.js";
import {ANNOTATION_TOP, BAR_HEIGHT, BAR_TOP, CORE_WIDTH, GUTTER, LANES_TOP, LANE_HEIGHT} from "./view.js";
import {STEP_WIDTH, STRIP_HEIGHT, captionOf, edgesOf, isPlaced, placeAt, rowTop, signsOf, view, xOf} from "./view.js";

/** @type {Record<string, string>} */
const colours = {};

export function readColours() {
  const style = getComputedStyle(document.documentElement);
  for (const name of "paper ink faint rule stripe call edge core alarm placed good band note".split(" ")) {
    colours[name] = style.getPropertyValue(`--${name}`);
  }
}

/** @param {string} id */
function blankCanvas(id) {
  const canvas = /** @type {HTMLCanvasElement} */ (element(id));
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px monospace";
  pen.textBaseline = "middle";
  return pen;
}

/**
 * As much of `text` as fits between `left` and `right`.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} left
 * @param {number} right
 * @param {number} y
 */
function drawText(pen, text, left, right, y) {
  const room = right - left - 8;
  const letters = Math.floor(room / 7.3);
  if (letters < 3) return;
  pen.fillText(text.length > letters ? `${text.slice(0, letters - 1)}…` : text, left + 4, y, room);
}

/**
 * A tick for each step, with as much of its number and text as fits.
 * @param {CanvasRenderingContext2D} pen
 * @param {import("./data.js").Call} call
 * @param {number} top
 */
function drawSteps(pen, call, top) {
  const crowded = xOf(1) - xOf(0) < 3;
  call.steps.forEach((step, index) => {
    const odd = step.oddity !== "";
    if (crowded && !odd && step !== view.step) return;
    const x = xOf(step.place);
    const next = call.steps[index + 1];
    const end = xOf(next ? next.place : call.end + 0.2);
    pen.fillStyle = odd ? colours.alarm : step === view.step ? colours.ink : colours.faint;
    pen.fillRect(x, top, odd || step === view.step ? 4 : 1.5, odd ? 17 : 13);
    if (step === view.step) pen.strokeRect(x - 2.5, top + 0.5, Math.max(end - x, 9), 17);
    const name = step.number + (odd ? ` ${step.oddity}` : "");
    const label = [`${name} ${step.text}`, name, step.number].find((text) => text.length * 7.3 + 8 < end - x);
    if (label) pen.fillText(label, x + 6, top + 10);
  });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {import("./data.js").Call} call
 * @param {number} top
 * @param {{inside: boolean}} [label] If labels.js gives it one.
 */
function drawCall(pen, call, top, label) {
  const [left, right] = edgesOf(call);
  const width = Math.max(right - left, call.core ? CORE_WIDTH : 1);
  const placed = isPlaced(call, view.steps);
  pen.fillStyle = placed ? colours.placed : call.core ? colours.core : colours.call;
  pen.strokeStyle = call.core ? colours.alarm : placed ? colours.good : colours.edge;
  pen.lineWidth = call.core ? 2.5 : 1;
  pen.setLineDash(call.pending ? [5, 4] : []);
  pen.fillRect(left, top, width, BAR_HEIGHT);
  pen.strokeRect(left, top, width, BAR_HEIGHT);
  pen.setLineDash([]);
  pen.fillStyle = pen.strokeStyle = colours.ink;
  pen.lineWidth = 1;
  if (call === view.selected) pen.strokeRect(left - 3.5, top - 3.5, width + 7, BAR_HEIGHT + 7);
  if (!label) {
    drawText(pen, captionOf(call, call.text, view.steps), left, right, top + BAR_HEIGHT / 2);
  } else if (!label.inside) {
    const signs = [signsOf(call, view.steps).trim(), "★"].find((text) => text.length * 7.3 + 10 < width);
    if (signs) pen.fillText(signs, left + 5, top + BAR_HEIGHT / 2);
  }
  drawSteps(pen, call, top + BAR_HEIGHT);
}

/**
 * A box for each step outside any call, with as much of its number and text as fits.
 * @param {CanvasRenderingContext2D} pen
 * @param {import("./steps.js").Step[]} lane
 * @param {number} top
 */
function drawLooseSteps(pen, lane, top) {
  pen.lineWidth = 1;
  for (const step of lane) {
    if (step.place + 1 < view.start || step.place > view.end) continue;
    const [left, right] = edgesOf({start: step.place, end: step.place + STEP_WIDTH});
    const odd = step.oddity !== "";
    const width = Math.max(right - left, odd ? 4 : 1);
    pen.fillStyle = odd ? colours.core : colours.paper;
    pen.strokeStyle = odd ? colours.alarm : colours.edge;
    pen.fillRect(left, top, width, BAR_HEIGHT);
    pen.strokeRect(left, top, width, BAR_HEIGHT);
    pen.strokeStyle = colours.ink;
    if (step === view.step) pen.strokeRect(left - 2.5, top - 2.5, width + 5, BAR_HEIGHT + 5);
    pen.fillStyle = odd ? colours.alarm : colours.ink;
    if (width > (step.number.length + 7) * 7.3) {
      drawText(pen, `${step.number} ${odd ? `${step.oddity} ` : ""}${step.text}`, left, right, top + BAR_HEIGHT / 2);
    } else if (width > step.number.length * 7.3 + 4) {
      pen.fillText(step.number, left + 3, top + BAR_HEIGHT / 2);
    }
  }
}

/**
 * Calls that are too narrow to tell apart become one block.
 * @param {CanvasRenderingContext2D} pen
 * @param {import("./data.js").Call[]} lane
 * @param {number} top
 */
function drawLane(pen, lane, top) {
  for (let index = firstAfter(lane, view.start); index < lane.length && lane[index].start < view.end;) {
    const [left, right] = edgesOf(lane[index]);
    if (right - left >= 3) {
      drawCall(pen, lane[index++], top);
      continue;
    }
    pen.fillStyle = colours.edge;
    pen.fillRect(left, top, right - left, BAR_HEIGHT);
    index = Math.max(index + 1, firstAfter(lane, placeAt(left + 1)));
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {import("./data.js").Mark[]} marks
 * @param {boolean} areClans Whose bands reach down through the lanes.
 */
function drawMarks(pen, marks, areClans) {
  const top = areClans ? 0 : ANNOTATION_TOP;
  let drawn = -1;
  marks.forEach((mark, index) => {
    if (mark.end < view.start || mark.start > view.end) return;
    const [left, right] = edgesOf(mark);
    if (right - left < 3 && Math.floor(left) === drawn) return;
    drawn = Math.floor(left);
    pen.fillStyle = colours.band;
    if (areClans) pen.fillRect(left, top, right - left, view.height);
    pen.fillStyle = areClans ? colours.faint : colours.note;
    pen.fillRect(left, top + 2, 1, STRIP_HEIGHT - 4);
    pen.fillRect(left, top + STRIP_HEIGHT - 3, right - left, 1);
    const next = marks[index + 1] ? xOf(marks[index + 1].start) : view.width;
    drawText(pen, mark.text, left, areClans ? Math.min(right, next) : next, top + STRIP_HEIGHT / 2 - 1);
  });
}

export function drawTimeline() {
  const pen = blankCanvas("timeline");
  const lanes = view.lanes.filter((lane) => rowTop(lane) > -LANE_HEIGHT && rowTop(lane) - lane.headroom < view.height);
  const first = view.lanes.indexOf(lanes[0]);
  pen.fillStyle = colours.stripe;
  for (const lane of lanes.filter((_, index) => (first + index) % 2 === 0)) {
    pen.fillRect(GUTTER, rowTop(lane) - lane.headroom, view.width, lane.headroom + LANE_HEIGHT);
  }
  pen.clearRect(0, 0, view.width, LANES_TOP);
  drawMarks(pen, clans, true);
  drawMarks(pen, annotations, false);
  pen.beginPath();
  pen.rect(0, LANES_TOP, view.width, view.height);
  pen.clip();
  for (const lane of lanes) {
    const top = rowTop(lane);
    drawLane(pen, lane.calls, top + BAR_TOP);
    drawLooseSteps(pen, lane.steps, top + BAR_TOP);
    // The core is drawn however narrow it is.
    for (const label of lane.labels) drawCall(pen, label.call, top + BAR_TOP, label);
    pen.fillStyle = colours.paper;
    pen.fillRect(0, top - lane.headroom, GUTTER, lane.headroom + LANE_HEIGHT);
    pen.fillStyle = colours.ink;
    drawText(pen, lane.process === "" ? "shared" : `${data.caller} ${lane.process}`, -4, GUTTER + 4, top + 17);
  }
  // A scroll bar, if some lanes are out of sight.
  const share = (view.height - LANES_TOP) / view.lanesHeight;
  const thumb = Math.max(share * (view.height - LANES_TOP), 8);
  pen.fillStyle = colours.faint;
  if (share < 1) pen.fillRect(view.width - 4, LANES_TOP + view.scroll * share, 4, thumb);
}

// How many calls, and steps outside them, are in progress at each place.
const busy = new Int32Array(data.width + 2);
for (const call of calls) {
  busy[call.start]++;
  busy[Math.ceil(call.end)]--;
}
for (const step of looseSteps) {
  busy[step.place]++;
  busy[step.place + 1]--;
}
busy.forEach((_, place) => { busy[place] += busy[place - 1] || 0; });
const busiest = busy.reduce((most, count) => Math.max(most, count), 1);

export function drawOverview() {
  const pen = blankCanvas("overview");
  const {clientWidth: width, clientHeight: height} = element("overview");
  const scale = width / (data.width + 1);
  pen.fillStyle = colours.rule;
  for (let x = 0; x < width; x++) {
    const tall = ((height - 12) * busy[Math.floor(x / scale)]) / busiest;
    pen.fillRect(x, height - tall, 1, tall);
  }
  pen.fillStyle = colours.alarm;
  for (const call of coreCalls.slice(-MOST_OF_CORE)) pen.fillText("★", Math.min(call.start * scale, width - 10), 7);
  for (const step of oddSteps) pen.fillRect(step.place * scale, height - 8, 3, 8);
  pen.strokeStyle = colours.ink;
  const left = Math.min(Math.max(view.start * scale, 0), width - 4);
  pen.strokeRect(left + 0.5, 0.5, Math.max(Math.min(view.end * scale, width) - left - 1, 3), height - 1);
}
