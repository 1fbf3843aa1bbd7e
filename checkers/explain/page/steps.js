// The steps of an explored schedule: what each read or missed, and the call that made it.

import {calls, data, firstAfter} from "./data.js";

/**
 * @typedef {object} Step
 * @property {number} place
 * @property {string} number
 * @property {string} process
 * @property {string} text
 * @property {string} source
 * @property {string} code
 * @property {string} readsFrom A step's number, "0" for the initial value, or "".
 * @property {string} missed A step's number, or "".
 * @property {"" | "stale" | "reordered"} oddity A load that missed a store, or a store that goes before one.
 * @property {Step[]} missedBy The stale loads that did not see this store.
 * @property {import("./data.js").Call} [call]
 */

/** @type {Step[]} */
export const steps = data.steps.map(([place, number, process, text, source, code, readsFrom, missed]) => ({
  place, number, process, text, source, code, readsFrom, missed,
  oddity: missed === "" ? "" : readsFrom === "" ? "reordered" : "stale",
  missedBy: [],
}));
export const oddSteps = steps.filter((step) => step.oddity !== "");
// Where a long run opens.
export const tellingStep = oddSteps[oddSteps.length - 1] || steps[steps.length - 1];

// A step may name one that is not here.
export const stepOfNumber = new Map(steps.map((step) => [step.number, step]));

/**
 * The step of that number, if it is here and of another thread than `step`.
 * @param {Step} step
 * @param {string} number
 */
export function storeOfOtherThread(step, number) {
  const store = stepOfNumber.get(number);
  return store && store.process !== step.process ? store : undefined;
}

/**
 * Whether the fix names the step's line, and not just a longer name or number.
 * @param {Step} step
 */
export function isInFix({source}) {
  if (source === "") return false;
  const parts = data.fix.split(source);
  return parts.slice(1).some((after, index) => !/^\d/.test(after) && !/[\w.-]$/.test(parts[index]));
}

function linkSteps() {
  /** @type {Map<string, import("./data.js").Call[]>} */
  const callsOfProcess = new Map(calls.map((call) => [call.process, []]));
  for (const call of calls) (callsOfProcess.get(call.process) || []).push(call);
  for (const step of steps) {
    const missed = stepOfNumber.get(step.missed);
    if (missed && step.oddity === "stale") missed.missedBy.push(step);
    const own = callsOfProcess.get(step.process) || [];
    const call = own[firstAfter(own, step.place)];
    if (!call || call.start > step.place) continue;
    step.call = call;
    call.steps.push(step);
  }
}
linkSteps();
