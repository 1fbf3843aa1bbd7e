// The labels of the core's calls, which are never cut to fit: each is in its bar, or else above it.

import {WIDEST_LABEL, arrange} from "./callouts.js";
import {MOST_OF_CORE, add, addShape, clipped, coreCalls, element} from "./data.js";
import {BAR_HEIGHT, BAR_TOP, CORE_WIDTH, LANES_TOP, captionOf, edgesOf, isPlaced, rowTop, view} from "./view.js";

/** @typedef {import("./data.js").Call} Call */
/** @typedef {import("./callouts.js").Callout & {call: Call, box: HTMLElement, inside: boolean, top: number}} Label */

/** @type {Map<Call, Label>} Of the calls in sight. */
let labelOfCall = new Map();
/** @type {{lane: import("./lanes.js").Lane, labels: Label[], slant: number}[]} */
let labelledLanes = [];
let measuredRoom = 0;

/**
 * @param {Call} call
 * @param {number} steps How many of the order are taken.
 */
function textOf(call, steps) {
  const mostLetters = 1000;
  return captionOf(call, clipped(call.fullText, mostLetters, "… (see the list of the core)"), steps);
}

/**
 * Keeps a label for just these calls. Each has the size of its longest text, so that stepping moves nothing.
 * @param {Call[]} wanted
 * @param {number} room
 */
function measureLabels(wanted, room) {
  const earlier = labelOfCall;
  labelOfCall = new Map();
  /** @type {Label[]} */
  const fresh = [];
  for (const call of wanted) {
    let label = room === measuredRoom ? earlier.get(call) : undefined;
    if (label) {
      earlier.delete(call);
    } else {
      const box = add(element("labels"), "div", "label", textOf(call, Infinity));
      box.style.maxWidth = `${Math.floor(room * WIDEST_LABEL)}px`;
      box.dataset.call = `${call.index}`;
      label = {call, box, inside: false, top: 0, anchor: 0, width: 0, height: 0, left: 0, pole: 0, raised: 0};
      fresh.push(label);
    }
    labelOfCall.set(call, label);
  }
  for (const {box} of earlier.values()) box.remove();
  for (const label of fresh) {
    const {width, height} = label.box.getBoundingClientRect();
    [label.width, label.height] = [Math.ceil(width), Math.ceil(height)];
  }
  measuredRoom = room;
}

// Sets each lane's `headroom`.
export function layOutLabels() {
  const room = view.width - 6; // The rest is the scroll bar's.
  const inSight = coreCalls.filter((call) => call.end > view.start && call.start < view.end);
  const wanted = inSight.filter(view.filter).slice(-MOST_OF_CORE);
  measureLabels(wanted, room);
  /** @type {Map<number, Label[]>} */
  const labelsOfLane = new Map(wanted.map((call) => [call.lane, []]));
  for (const label of labelOfCall.values()) {
    const [left, right] = edgesOf(label.call);
    label.inside = label.height < BAR_HEIGHT && label.width <= Math.min(right, room) - left - 2;
    label.left = left + 2;
    label.anchor = Math.min(left + Math.min(Math.max(right - left, CORE_WIDTH) / 2, 9), view.width - 1);
    (labelsOfLane.get(label.call.lane) || []).push(label);
  }
  labelledLanes = [];
  for (const lane of view.lanes) {
    const labels = labelsOfLane.get(lane.index) || [];
    const {slant, height} = arrange(labels.filter((label) => !label.inside), room);
    lane.headroom = height;
    lane.labels = labels;
    if (labels.length > 0) labelledLanes.push({lane, labels, slant});
  }
}

export function drawLabels() {
  element("labels").style.clipPath = `inset(${LANES_TOP}px 0 0)`;
  element("leaders").textContent = "";
  for (const {lane, labels, slant} of labelledLanes) {
    const bar = rowTop(lane) + BAR_TOP;
    for (const label of labels) {
      const {call, box, inside, height, anchor, pole} = label;
      label.top = inside ? bar + (BAR_HEIGHT - height) / 2 : bar - slant - label.raised - height;
      box.textContent = textOf(call, view.steps);
      box.classList.toggle("callout", !inside);
      box.classList.toggle("placed", isPlaced(call, view.steps));
      box.classList.toggle("chosen", call === view.selected);
      Object.assign(box.style, {
        left: `${label.left}px`, top: `${label.top}px`, width: `${label.width}px`, height: `${height}px`});
      if (inside) continue;
      addShape(element("leaders"), "polyline", {
        points: `${anchor},${bar} ${pole},${bar - slant} ${pole},${label.top + height}`,
        class: call === view.selected ? "chosen" : "", "data-call": call.index,
      });
    }
  }
}

/**
 * The call whose label is there.
 * @param {number} x
 * @param {number} y
 */
export function labelledCallAt(x, y) {
  const label = [...labelOfCall.values()].find(({left, top, width, height}) =>
    x >= left && x <= left + width && y >= Math.max(top, LANES_TOP) && y <= top + height);
  return label && label.call;
}
