// What part of the history is on screen, and where things are on it.

import {annotations, calls, data, firstAfter} from "./data.js";
import {lanesOf} from "./lanes.js";

export const GUTTER = 100;
export const LANE_HEIGHT = data.steps.length > 0 && calls.length > 0 ? 48 : 34;
export const BAR_TOP = 5;
export const BAR_HEIGHT = 24;
export const CORE_WIDTH = 5; // The least for a bar of the core.
export const STEP_WIDTH = 0.9; // In places, of one outside any call.
export const STRIP_HEIGHT = 20;
// Above the lanes is a strip for clans, if any, and one for annotations.
export const ANNOTATION_TOP = data.clans.length > 0 ? STRIP_HEIGHT : 0;
export const LANES_TOP = ANNOTATION_TOP + (annotations.length > 0 ? STRIP_HEIGHT : 0);

/** @typedef {import("./lanes.js").Lane} Lane */

/** @type {Lane | undefined} */
let laneToReveal;

export const view = {
  start: 0,
  end: 1,
  scroll: 0,
  width: 1,
  height: 1,
  filter: /** @type {Parameters<typeof lanesOf>[0]} */ (() => true),
  lanes: lanesOf(() => true),
  lanesHeight: 0,
  steps: 0, // How many of the order are taken.
  selected: /** @type {import("./data.js").Call | undefined} */ (undefined),
  step: /** @type {import("./steps.js").Step | undefined} */ (undefined), // The selected one.
};

/** @param {number} place */
export function xOf(place) {
  return GUTTER + ((place - view.start) / (view.end - view.start)) * (view.width - GUTTER);
}

/** @param {number} x */
export function placeAt(x) {
  return view.start + ((x - GUTTER) / (view.width - GUTTER)) * (view.end - view.start);
}

/**
 * The part of it that is on screen, at least a pixel wide.
 * @param {{start: number, end: number}} item
 */
export function edgesOf(item) {
  const left = Math.max(xOf(item.start), GUTTER - 2);
  return [left, Math.max(Math.min(xOf(item.end), view.width + 2), left + 1)];
}

/**
 * Where the lane's bars and name are on screen, under its headroom.
 * @param {Lane} lane
 */
export function rowTop(lane) {
  return LANES_TOP + lane.top + lane.headroom - view.scroll;
}

/**
 * @param {import("./data.js").Call} call
 * @param {number} steps How many of the order are taken.
 */
export function isPlaced(call, steps) {
  return call.step >= 0 && call.step < steps;
}

/**
 * @param {import("./data.js").Call} call
 * @param {number} steps How many of the order are taken.
 */
export function signsOf(call, steps) {
  const stuck = call.illegal !== "" && steps >= data.order.length;
  return (call.core ? "★ " : "") + (isPlaced(call, steps) ? `#${call.step + 1} ` : "") + (stuck ? "✗ " : "");
}

/**
 * `text`, with the call's signs and fate.
 * @param {import("./data.js").Call} call
 * @param {string} text
 * @param {number} steps How many of the order are taken.
 */
export function captionOf(call, text, steps) {
  return signsOf(call, steps) + text + (call.waits ? " still waits" : call.pending ? " pending" : "");
}

/**
 * @param {number} start
 * @param {number} end
 */
export function show(start, end) {
  const whole = data.width + 3;
  const span = Math.min(Math.max(end - start, 2), whole);
  view.start = Math.min(Math.max((start + end - span) / 2, -1), whole - 1 - span);
  view.end = view.start + span;
}

/**
 * @param {number} factor
 * @param {number} around The place that stays where it is.
 */
export function zoom(factor, around = (view.start + view.end) / 2) {
  const allowed = Math.max(factor, 2 / (view.end - view.start));
  show(around + (view.start - around) * allowed, around + (view.end - around) * allowed);
}

/** @param {number} scroll */
export function scrollLanes(scroll) {
  view.scroll = Math.max(0, Math.min(scroll, LANES_TOP + view.lanesHeight - view.height));
}

// Once each has its headroom.
export function stackLanes() {
  view.lanesHeight = 0;
  for (const lane of view.lanes) {
    lane.top = view.lanesHeight;
    view.lanesHeight += lane.headroom + LANE_HEIGHT;
  }
}

/**
 * It takes effect in settleScroll, when the lanes' heights are known.
 * @param {(lane: Lane) => boolean} test
 */
export function revealLane(test) {
  laneToReveal = view.lanes.find(test);
}

export function settleScroll() {
  if (laneToReveal) {
    const bottom = LANES_TOP + laneToReveal.top + laneToReveal.headroom + LANE_HEIGHT;
    view.scroll = Math.max(Math.min(view.scroll, laneToReveal.top), bottom - view.height);
  }
  laneToReveal = undefined;
  scrollLanes(view.scroll);
}

/**
 * Moves no further than it must to have the call in sight.
 * @param {import("./data.js").Call} call
 */
export function reveal(call) {
  const span = view.end - view.start;
  if (call.end < view.start + span / 10 || call.start > view.end - span / 10) {
    show(call.start - span / 3, call.start + (2 * span) / 3);
  }
  revealLane((lane) => lane.index === call.lane);
}

/**
 * @param {number} x
 * @param {number} y
 */
function laneAt(x, y) {
  if (x < GUTTER || y < LANES_TOP) return undefined;
  return view.lanes.find((lane) => y >= rowTop(lane) && y < rowTop(lane) + LANE_HEIGHT);
}

/**
 * The step there that is outside any call.
 * @param {number} x
 * @param {number} y
 */
export function looseStepAt(x, y) {
  const lane = laneAt(x, y);
  return lane && lane.steps.find((step) => step.place <= placeAt(x + 1) && step.place + STEP_WIDTH >= placeAt(x - 1));
}

/**
 * @param {number} x
 * @param {number} y
 */
export function callAt(x, y) {
  const lane = laneAt(x, y);
  if (!lane) return undefined;
  const call = lane.calls[firstAfter(lane.calls, placeAt(x - 1))];
  return call && call.start <= placeAt(x + 1) ? call : undefined;
}

/**
 * The step of `call` whose tick or label is there, under the bar.
 * @param {import("./data.js").Call} call
 * @param {number} x
 * @param {number} y
 */
export function stepAt(call, x, y) {
  const lane = laneAt(x, y);
  if (!lane || y <= rowTop(lane) + BAR_TOP + BAR_HEIGHT) return undefined;
  return call.steps.filter((step) => step.place <= placeAt(x + 3)).pop();
}
