// The table of steps: time runs down, with a column for each thread and the source beside.

import {drawArrows, markArrows} from "./arrows.js";
import {add, calls, data, element} from "./data.js";
import {isInFix, oddSteps, stepOfNumber, steps, storeOfOtherThread, tellingStep} from "./steps.js";
import {addRemarks, withoutOrder} from "./story.js";
import {view} from "./view.js";

/** @typedef {{place: number, process: string, write: (row: HTMLElement, cell: HTMLElement) => void}} Row */

/** @type {Map<import("./steps.js").Step, HTMLElement>} */
const boxOfStep = new Map();
/** @type {Map<import("./data.js").Call, {first: HTMLElement, last: HTMLElement}>} */
const cellsOfCall = new Map();
/** @type {Map<Element, import("./data.js").Call>} */
const callOfRow = new Map();

/**
 * @param {import("./steps.js").Step} step
 * @returns {Row}
 */
function stepRow(step) {
  return {place: step.place, process: step.process, write(row, cell) {
    row.dataset.step = row.children[0].textContent = step.number;
    const box = add(cell, "div", `access ${step.oddity}`);
    const action = withoutOrder(step.text);
    if (step.oddity !== "") box.append(add(box, "span", "badge", step.oddity), " ");
    add(box, "code", "", action);
    add(box, "code", "faint", step.text.slice(action.length));
    addRemarks(box, step);
    boxOfStep.set(step, box);
    const source = add(/** @type {Element} */ (row.lastElementChild), "div");
    const place = add(source, "span", "place");
    if (isInFix(step)) place.append(add(place, "span", "badge fix", "fix"), " ");
    add(place, "code", "", step.source);
    add(source, "code", "", step.code);
    const cells = step.call && cellsOfCall.get(step.call);
    if (cells) cells.last = cell;
  }};
}

/**
 * Its first row, above a step at the same place, and its last.
 * @param {import("./data.js").Call} call
 * @returns {Row[]}
 */
function callRows(call) {
  const {process} = call;
  const lastPlace = call.steps.length > 0 ? call.steps[call.steps.length - 1].place : call.start;
  return [{place: call.start - 0.1, process, write(row, cell) {
    add(cell, "div", "call", (call.core ? "★ " : "") + call.text);
    cellsOfCall.set(call, {first: cell, last: cell});
    callOfRow.set(row, call);
  }}, {place: call.pending ? lastPlace + 0.1 : call.end, process, write(row, cell) {
    const fate = call.waits ? "still waits" : call.pending ? "has not returned" : `returns ${call.result}`;
    add(cell, "div", "return", fate);
    const cells = cellsOfCall.get(call);
    if (cells) cells.last = cell;
    callOfRow.set(row, call);
  }}];
}

function rowsInOrder() {
  const mostCalls = 4000;
  const start = data.stepsAreCut ? steps[0].place : 0;
  const shown = calls.filter((call) => call.end >= start).slice(-mostCalls);
  return [...shown.flatMap(callRows), ...steps.map(stepRow)].sort((a, b) => a.place - b.place);
}

/** @param {string[]} processes */
function writeColumns(processes) {
  const heads = element("heads");
  add(heads, "th", "number", "step");
  for (const process of processes) add(heads, "th", "thread", `thread ${process}`);
  add(heads, "th", "source", "source");
  // The table's layout is fixed, which is quick; these size it to what it holds.
  /** @type {(lengths: number[]) => string} */
  const longest = (lengths) => `${Math.max(...lengths)}`;
  const {style} = element("sheet");
  style.setProperty("--threads", `${processes.length}`);
  style.setProperty("--digits", longest(steps.map((step) => step.number.length)));
  style.setProperty("--text", longest(steps.map((step) => step.text.length + step.oddity.length + 2)));
  style.setProperty("--code", longest(steps.map((step) => step.code.length)));
  style.setProperty("--place", longest(steps.map((step) => step.source.length + (isInFix(step) ? 5 : 0))));
}

function writeRows() {
  const rows = rowsInOrder();
  const processes = [...new Set(rows.map((row) => row.process))].sort((a, b) => Number(a) - Number(b));
  writeColumns(processes);
  for (const {process, write} of rows) {
    const row = add(element("rows"), "tr");
    const before = processes.indexOf(process);
    /** @param {number} columns */
    const skip = (columns) => columns > 0 && add(row, "td").setAttribute("colspan", `${columns}`);
    add(row, "td", "number");
    skip(before);
    const cell = add(row, "td", "thread");
    skip(processes.length - before - 1);
    add(row, "td", "source");
    write(row, cell);
  }
}

/**
 * Scrolls the table, and not the page, if `part` is out of the table's sight.
 * @param {Element} part
 */
function scrollTableTo(part) {
  const scroller = element("scroller");
  const [sight, area] = [scroller.getBoundingClientRect(), part.getBoundingClientRect()];
  const corner = /** @type {Element} */ (element("heads").lastElementChild).getBoundingClientRect();
  if (area.top < corner.bottom || area.bottom > sight.top + scroller.clientHeight) {
    scroller.scrollTop += area.top - sight.top - sight.height / 3;
  }
  const right = Math.min(corner.left, sight.right);
  if (area.left < sight.left + 60 || area.right > right) scroller.scrollLeft += area.right - right + 30;
}

// Shows the selected step, or else the selected call.
export function markSelection() {
  const cells = view.selected && cellsOfCall.get(view.selected);
  const part = view.step ? boxOfStep.get(view.step) : cells && cells.first;
  const row = part && part.closest("tr");
  for (const other of element("rows").querySelectorAll(".chosen")) other.classList.remove("chosen");
  markArrows();
  if (!part || !row) return;
  row.classList.add("chosen");
  scrollTableTo(part);
  if (view.step) part.scrollIntoView({block: "nearest"});
}

/**
 * @param {(call: import("./data.js").Call) => void} selectCall
 * @param {(step: import("./steps.js").Step) => void} selectStep
 */
export function writeTable(selectCall, selectStep) {
  element("steps").hidden = false;
  if (data.stepsAreCut) element("steps-title").textContent = `The last ${steps.length.toLocaleString("en")} steps`;
  element("legend-read").hidden = !steps.some((step) => storeOfOtherThread(step, step.readsFrom));
  element("legend-missed").hidden = !steps.some((step) => storeOfOtherThread(step, step.missed));
  element("next-odd").hidden = oddSteps.length === 0;
  writeRows();
  drawArrows(boxOfStep, cellsOfCall);
  addEventListener("resize", () => drawArrows(boxOfStep, cellsOfCall));
  scrollTableTo(/** @type {HTMLElement} */ (boxOfStep.get(tellingStep)));
  addEventListener("click", ({target}) => {
    const part = target instanceof Element && target.closest("[data-step], tr");
    if (!(part instanceof HTMLElement)) return;
    const [step, call] = [stepOfNumber.get(part.dataset.step || ""), callOfRow.get(part)];
    if (step) selectStep(step);
    if (call) selectCall(call);
  });
}
