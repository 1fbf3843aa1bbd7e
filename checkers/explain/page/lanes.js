// The rows of the timeline: those of the calls, and one for each thread that has only steps.

import {calls, data} from "./data.js";
import {steps} from "./steps.js";

/**
 * @typedef {object} Lane
 * @property {number} index As in a call's `lane`.
 * @property {string} process "" if several share it.
 * @property {import("./data.js").Call[]} calls
 * @property {import("./steps.js").Step[]} steps Only those outside any call.
 */

export const looseSteps = steps.filter((step) => !step.call);

const stepsOnly = new Set(looseSteps.map((step) => step.process).filter((process) => !data.lanes.includes(process)));
const processOfLane = [...data.lanes, ...[...stepsOnly].sort((a, b) => Number(a) - Number(b))];

/**
 * The lanes that have a call or a step that passes `test`, with only those. A step has no key.
 * @param {(item: {process: string, key?: string}) => boolean} test
 */
export function lanesOf(test) {
  /** @type {Lane[]} */
  const lanes = processOfLane.map((process, index) => ({index, process, calls: [], steps: []}));
  for (const call of calls.filter(test)) lanes[call.lane].calls.push(call);
  for (const step of looseSteps.filter(test)) lanes[processOfLane.indexOf(step.process)].steps.push(step);
  return lanes.filter((lane) => lane.calls.length + lane.steps.length > 0);
}
