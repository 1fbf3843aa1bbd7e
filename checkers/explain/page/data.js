// The history, as page.cc wrote it, and ways to look things up in it.

/**
 * @typedef {object} Data
 * @property {string} title
 * @property {string} verdict
 * @property {string} summary
 * @property {"thread" | "process"} caller
 * @property {string} failure What ended the run, if the verdict does not cover that.
 * @property {boolean} callsAtFault False for a race, a crash, a hang or a lost wake-up.
 * @property {string[]} notes
 * @property {number} width The number of places on the timeline.
 * @property {string[]} lanes The process of each, or "" if several share it.
 * @property {[number, number, number, string, string, string, string, number, string, string][]} calls
 * @property {number[]} core
 * @property {string[]} coreTexts Those of its calls, with nothing left out.
 * @property {number[]} waiting The calls that block, and had not been woken by the end.
 * @property {[number, string][]} order A call, and the state after it.
 * @property {[number, string][]} illegal A call, and why it cannot follow the order.
 * @property {RawMark[]} annotations
 * @property {[number, string, string, string, string, string, string, string][]} steps See steps.js.
 * @property {boolean} stepsAreCut Whether earlier ones may be left out.
 * @property {string} fix
 * @property {RawMark[]} clans
 */
/** @typedef {[number, number, string, string]} RawMark */
/** @typedef {{start: number, end: number, process: string, text: string}} Mark */
/** @typedef {(typeof calls)[number]} Call */

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Appends an element that holds `text`.
 * @param {Element} parent
 * @param {string} tag
 */
export function add(parent, tag, className = "", text = "") {
  const child = parent.appendChild(document.createElement(tag));
  if (className !== "") child.className = className;
  child.textContent = text;
  return child;
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
export function addShape(parent, tag, attributes) {
  const shape = /** @type {SVGElement} */ (document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, `${value}`);
  return parent.appendChild(shape);
}

/**
 * `text`, or if it is longer than `most`, its start and `ending`.
 * @param {string} text
 * @param {number} most
 */
export function clipped(text, most, ending = "…") {
  return text.length > most ? text.slice(0, most).replace(/[\ud800-\udbff]$/, "") + ending : text;
}

/** @type {Data} */
export const data = JSON.parse(element("data").textContent || "");

// So many of a core's calls, the last, are labelled and listed.
export const MOST_OF_CORE = 1000;

// A call covers its last place too, so calls with equal stamps are seen to overlap.
export const calls = data.calls.map((
  [lane, start, last, process, text, called, returned, line, key, result], index,
) => ({
  index, lane, start, end: last + 0.8, process, text, called, returned, line, key, result,
  fullText: text,
  pending: returned === "",
  waits: false,
  core: false,
  step: -1, // Its place in the order.
  illegal: "",
  steps: /** @type {import("./steps.js").Step[]} */ ([]),
}));
data.core.forEach((index, place) => Object.assign(calls[index], {core: true, fullText: data.coreTexts[place]}));
for (const index of data.waiting) calls[index].waits = true;
for (const [index, why] of data.illegal) calls[index].illegal = why;
data.order.forEach(([index], step) => { calls[index].step = step; });
export const coreCalls = calls.filter((call) => call.core);

/**
 * @param {RawMark} raw
 * @returns {Mark}
 */
function markOf([start, last, process, text]) {
  return {start, end: last + 0.8, process, text};
}

export const annotations = data.annotations.map(markOf);
export const clans = data.clans.map(markOf);

/**
 * The index of the first of `items` that ends after `place`. They must not overlap.
 * @param {{end: number}[]} items
 * @param {number} place
 */
export function firstAfter(items, place) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].end > place) high = middle;
    else low = middle + 1;
  }
  return low;
}
