// What part of the history is on screen, and where things are on it.

import {annotations, calls, data, firstAfter} from "./data.js";
import {lanesOf} from "./lanes.js";

export const GUTTER = 100;
export const LANE_HEIGHT = data.steps.length > 0 && calls.length > 0 ? 48 : 34;
export const BAR_HEIGHT = 24;
export const STEP_WIDTH = 0.9; // In places, of one outside any call.
export const STRIP_HEIGHT = 20;
// Above the lanes is a strip for clans, if any, and one for annotations.
export const ANNOTATION_TOP = data.clans.length > 0 ? STRIP_HEIGHT : 0;
export const LANES_TOP = ANNOTATION_TOP + (annotations.length > 0 ? STRIP_HEIGHT : 0);

export const view = {
  start: 0,
  end: 1,
  scroll: 0,
  width: 1,
  height: 1,
  lanes: lanesOf(() => true),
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
  view.scroll = Math.max(0, Math.min(scroll, LANES_TOP + view.lanes.length * LANE_HEIGHT - view.height));
}

/** @param {(lane: import("./lanes.js").Lane) => boolean} test */
export function revealLane(test) {
  const top = LANE_HEIGHT * view.lanes.findIndex(test);
  if (top >= 0) scrollLanes(Math.min(top, Math.max(view.scroll, top + LANE_HEIGHT + LANES_TOP - view.height)));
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
  return x < GUTTER || y < LANES_TOP ? undefined : view.lanes[Math.floor((y - LANES_TOP + view.scroll) / LANE_HEIGHT)];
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
  if ((y - LANES_TOP + view.scroll) % LANE_HEIGHT <= BAR_HEIGHT + 5) return undefined;
  return call.steps.filter((step) => step.place <= placeAt(x + 3)).pop();
}
