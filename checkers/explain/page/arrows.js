// Draws behind the table of steps: a frame for each call, and an arrow from each store to
// another thread's load. An arrow runs along the store's row, which is otherwise empty, and down
// the margin beside the load's column, so it crosses no text.

import {addShape, element} from "./data.js";
import {steps, storeOfOtherThread} from "./steps.js";
import {view} from "./view.js";

/** @typedef {import("./steps.js").Step} Step */
/** @typedef {{left: number, right: number, top: number, bottom: number}} Area */
/** @typedef {{store: Step, load: Step, missed: boolean, shape: SVGElement}} Arrow */

// page.css leaves this margin on each side of a thread's column.
const MARGIN = 22;
const TRACKS = 4;

/** @type {Arrow[]} */
let arrows = [];

// Keeps the arrows in one margin apart. Those from one store share a line.
class Margin {
  constructor() {
    /** @type {{store: Step | undefined, missed: boolean, until: number}[]} */
    this.tracks = Array.from({length: TRACKS}, () => ({store: undefined, missed: false, until: -1}));
  }

  /**
   * Arrows must come in order of their lower ends.
   * @param {Step} store
   * @param {boolean} missed
   * @param {number} from
   * @param {number} until
   */
  take(store, missed, from, until) {
    const track = this.tracks.find((other) => other.store === store && other.missed === missed) ||
      this.tracks.find((other) => other.until < from) ||
      this.tracks.reduce((best, other) => (other.until < best.until ? other : best));
    Object.assign(track, {store, missed, until});
    return this.tracks.indexOf(track);
  }
}

/**
 * @param {Element} parent
 * @param {{store: Area, load: Area, column: Area}} areas
 * @param {boolean} missed
 * @param {(fromLeft: boolean, from: number, until: number) => number} takeTrack
 */
function addArrow(parent, {store, load, column}, missed, takeTrack) {
  const fromLeft = store.left <= load.left;
  const way = fromLeft ? 1 : -1;
  // Each kind of end has its own height, since one step may have several.
  const [y0, y1] = [store.top + (missed ? 17 : 6), missed ? load.bottom - 11 : load.top + 12];
  const x = (fromLeft ? column.left + MARGIN - 14 : column.right - MARGIN + 14) - way * 7 * takeTrack(fromLeft, y0, y1);
  const x0 = x < store.left ? store.left : store.right;
  const x1 = fromLeft ? load.left : load.right;
  const [turn, down] = [Math.sign(x - x0) * 5, Math.sign(y1 - y0) * 5];
  const shape = addShape(parent, "g", {class: missed ? "arrow missed" : "arrow"});
  addShape(shape, "path", {
    class: "line",
    d: `M${x0} ${y0}H${x - turn}q${turn} 0 ${turn} ${down}V${y1 - down}q0 ${down} ${way * 5} ${down}H${x1 - way * 6}`,
  });
  const cross = `M${x1 - way * 2} ${y1 - 4}l${-way * 8} 8m0 -8l${way * 8} 8`;
  addShape(shape, "path", {class: "head", d: missed ? cross : `M${x1} ${y1}l${-way * 8} -4v8z`});
  return shape;
}

/**
 * @param {Map<Step, HTMLElement>} boxOfStep
 * @param {Map<import("./data.js").Call, {first: HTMLElement, last: HTMLElement}>} cellsOfCall
 */
export function drawArrows(boxOfStep, cellsOfCall) {
  const sheet = element("sheet").getBoundingClientRect();
  /** @type {(node: Element) => Area} */
  const areaOf = (node) => {
    const {left, right, top, bottom} = node.getBoundingClientRect();
    return {left: left - sheet.left, right: right - sheet.left, top: top - sheet.top, bottom: bottom - sheet.top};
  };
  /** @type {(step: Step) => HTMLElement} */
  const boxOf = (step) => /** @type {HTMLElement} */ (boxOfStep.get(step));
  // It joins the page at the end, so that the table is laid out only once.
  const drawing = addShape(document.createElement("div"), "g", {});
  for (const [call, {first, last}] of cellsOfCall) {
    const {left, right, top} = areaOf(first);
    addShape(drawing, "rect", {
      class: `frame${call.core ? " core" : ""}${call.pending ? " pending" : ""}`, rx: 4,
      x: left + MARGIN, width: right - left - 2 * MARGIN, y: top + 1.5, height: areaOf(last).bottom - top - 3,
    });
  }
  /** @type {Map<number, Margin>} */
  const margins = new Map();
  arrows = [];
  for (const load of steps) {
    for (const missed of [false, true]) {
      const store = storeOfOtherThread(load, missed ? load.missed : load.readsFrom);
      if (!store) continue;
      const column = areaOf(/** @type {HTMLElement} */ (boxOf(load).parentElement));
      const areas = {store: areaOf(boxOf(store)), load: areaOf(boxOf(load)), column};
      const shape = addArrow(drawing, areas, missed, (fromLeft, from, until) => {
        const side = Math.round(fromLeft ? column.left : column.right);
        const margin = margins.get(side) || new Margin();
        margins.set(side, margin);
        return margin.take(store, missed, from, until);
      });
      shape.dataset.steps = `${store.number} ${load.number}`;
      arrows.push({store, load, missed, shape});
    }
  }
  element("arrows").textContent = "";
  element("arrows").append(drawing);
  markArrows();
}

// Those of the selected step stand out.
export function markArrows() {
  for (const {store, load, shape} of arrows) {
    shape.classList.toggle("chosen", store === view.step || load === view.step);
  }
}
