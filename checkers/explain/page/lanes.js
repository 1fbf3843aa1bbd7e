// The rows of the timeline: those of the calls, and one for each thread that has only steps.

import {calls, coreCalls, data} from "./data.js";
import {steps} from "./steps.js";

/**
 * @typedef {object} Lane
 * @property {number} index As in a call's `lane`.
 * @property {string} process "" if several share it.
 * @property {import("./data.js").Call[]} calls
 * @property {import("./steps.js").Step[]} steps Only those outside any call.
 * @property {{call: import("./data.js").Call, inside: boolean}[]} labels Of the core's calls that are in sight.
 * @property {number} headroom What their labels need above the bars.
 * @property {number} top Below that of the first lane.
 */

export const looseSteps = steps.filter((step) => !step.call);

const stepsOnly = new Set(looseSteps.map((step) => step.process).filter((process) => !data.lanes.includes(process)));
const processOfLane = [...data.lanes, ...[...stepsOnly].sort((a, b) => Number(a) - Number(b))];

export const coreLanes = new Set(coreCalls.map((call) => call.lane));
// Among many lanes the core's go first, to be in sight together.
const coreGoesFirst = [...coreLanes].some((index) => index >= 8);

/**
 * The lanes that have a call or a step that passes `test`, with only those. A step has no key.
 * @param {(item: {process: string, key?: string}) => boolean} test
 */
export function lanesOf(test) {
  /** @type {Lane[]} */
  const lanes = processOfLane.map((process, index) => (
    {index, process, calls: [], steps: [], labels: [], headroom: 0, top: 0}));
  for (const call of calls.filter(test)) lanes[call.lane].calls.push(call);
  for (const step of looseSteps.filter(test)) lanes[processOfLane.indexOf(step.process)].steps.push(step);
  if (coreGoesFirst) lanes.sort((a, b) => Number(coreLanes.has(b.index)) - Number(coreLanes.has(a.index)));
  return lanes.filter((lane) => lane.calls.length + lane.steps.length > 0);
}
