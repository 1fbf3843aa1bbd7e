// The fix, and in plain words what the memory orders allowed.

import {add, data, element} from "./data.js";
import {oddSteps, stepOfNumber, steps} from "./steps.js";

/** @typedef {import("./steps.js").Step} Step */

/**
 * Appends "step 3", which leads to that step, and what it did.
 * @param {HTMLElement} parent
 * @param {string} number
 * @param {boolean} inFull With its thread and line.
 */
function addMention(parent, number, inFull) {
  const step = stepOfNumber.get(number);
  if (!step) return parent.append(number === "0" ? "the initial value" : `step ${number} (not shown)`);
  add(parent, "button", "link", `step ${number}`).dataset.step = number;
  parent.append(inFull ? ` of thread ${step.process}, ` : ", ");
  add(parent, "code", "", inFull ? step.text : withoutOrder(step.text));
  if (inFull && step.source !== "") parent.append(` at ${step.source}`);
}

/** @param {string} text */
export function withoutOrder(text) {
  return text.replace(/ \((relaxed|consume|acquire|release|acq_rel|seq_cst)\)$/, "");
}

/**
 * The lines under a step in the table.
 * @param {HTMLElement} box
 * @param {Step} step
 */
export function addRemarks(box, step) {
  /**
   * @param {string} words
   * @param {string} number
   */
  const remark = (words, number) => addMention(add(box, "div", "remark", words), number, false);
  if (step.oddity === "stale") remark("saw ", step.readsFrom);
  if (step.oddity !== "") remark(step.oddity === "stale" ? "missed " : "is overwritten by the earlier ", step.missed);
  if (step.missedBy.length === 0) return;
  const line = add(box, "div", "remark missed", "✗ missed by ");
  add(line, "button", "link", `step ${step.missedBy[0].number}`).dataset.step = step.missedBy[0].number;
  if (step.missedBy.length > 1) line.append(` and ${step.missedBy.length - 1} more`);
}

/** @param {Step} step */
function tell(step) {
  const line = add(element("story"), "p");
  add(line, "span", "badge", step.oddity);
  line.append(" In ");
  addMention(line, step.number, true);
  if (step.oddity === "stale") {
    line.append(step.readsFrom === "0" ? " saw " : " saw the older store in ");
    addMention(line, step.readsFrom, false);
    line.append(". It missed ");
  } else {
    line.append(" came later, yet is overwritten by ");
  }
  addMention(line, step.missed, true);
  line.append(".");
}

export function writeStory() {
  const mostTold = 2;
  element("fix").hidden = data.fix === "";
  element("fix-text").textContent = data.fix;
  oddSteps.slice(-mostTold).forEach(tell);
  if (oddSteps.length > 0) {
    const others = oddSteps.length - mostTold;
    add(element("story"), "p", "faint", (others > 0 ? `The table marks ${others} more. ` : "") +
      "C++ allows this: threads need not see stores at once, or in the order they were made, " +
      "unless the memory orders say so.");
  } else if (!data.stepsAreCut && steps.some((step) => step.readsFrom !== "")) {
    add(element("story"), "p", "faint", "No load here is stale: each saw the newest store.");
  }
  element("story").hidden = element("story").childElementCount === 0;
}
