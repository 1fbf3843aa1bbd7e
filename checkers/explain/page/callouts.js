// Arranges the labels that do not fit in their bars, above one lane.
//
// Each label is a flag on a pole, and is raised over those to its right that it would touch. So they
// read downwards in order of time, and no line crosses a label or another line. A stair of them that
// grows too tall goes on beside itself, and slanted lines lead from the poles to the bars.

/**
 * @typedef {object} Callout
 * @property {number} anchor Where its line meets its bar.
 * @property {number} width
 * @property {number} height
 * @property {number} left
 * @property {number} pole
 * @property {number} raised From the foot of the poles to its underside.
 */

// The share of the room that a label may take. The rest keeps the poles apart.
export const WIDEST_LABEL = 0.8;
const LABEL_GAP = 3;
const POLE_GAP = 7;

/**
 * Sets their places, and returns the height of the slanted part of the lines, and of the whole.
 * @param {Callout[]} callouts
 * @param {number} room
 * @param {number} limit How tall a stair may be, if there is room for another.
 */
function buildStairs(callouts, room, limit) {
  const poleGap = Math.min(POLE_GAP, (room * (1 - WIDEST_LABEL)) / callouts.length);
  /** @type {Callout[]} Those with none over them, from right to left. */
  const skyline = [];
  let [next, tallest, furthest] = [Infinity, 0, 0];
  for (let index = callouts.length - 1; index >= 0; index--) {
    const callout = callouts[index];
    const {anchor, width, height} = callout;
    const least = index * poleGap;
    callout.left = Math.max(Math.min(anchor, next - poleGap, room - width), least);
    const touched = skyline.filter((other) => other.left < callout.left + width + LABEL_GAP);
    callout.raised = Math.max(0, ...touched.map((other) => other.raised + other.height + LABEL_GAP));
    const beside = next - width - 2 * LABEL_GAP;
    if (touched.length > 0 && callout.raised + height > limit && beside >= least) {
      [callout.left, callout.raised] = [beside, 0];
    } else {
      skyline.length -= touched.length;
    }
    skyline.push(callout);
    callout.pole = Math.max(Math.min(anchor, callout.left + width - POLE_GAP, next - poleGap), callout.left);
    next = callout.left;
    tallest = Math.max(tallest, callout.raised + height);
    furthest = Math.max(furthest, Math.abs(anchor - callout.pole));
  }
  const slant = Math.ceil(7 + furthest / 5);
  return {slant, height: slant + tallest};
}

/**
 * Sets their places, between 0 and `room`, so that they take little height.
 * @param {Callout[]} callouts In order of their anchors.
 * @param {number} room
 */
export function arrange(callouts, room) {
  if (callouts.length === 0) return {slant: 0, height: 0};
  const oneStair = callouts.reduce((sum, {height}) => sum + height + LABEL_GAP, 0);
  let best = {limit: oneStair, ...buildStairs(callouts, room, oneStair)};
  for (let limit = 64; limit < oneStair; limit *= 1.3) {
    const stairs = buildStairs(callouts, room, limit);
    if (stairs.height < best.height) best = {limit, ...stairs};
  }
  return buildStairs(callouts, room, best.limit);
}
