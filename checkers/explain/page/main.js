// The mouse, the keys and the controls.

import {annotations, calls, coreCalls, data, element} from "./data.js";
import {drawOverview, drawTimeline, readColours} from "./draw.js";
import {drawLabels, labelledCallAt, layOutLabels} from "./labels.js";
import {coreLanes, lanesOf} from "./lanes.js";
import {detailsOf, detailsOfStep, writeHeadings, writeState} from "./panel.js";
import {oddSteps, steps, tellingStep} from "./steps.js";
import {writeStory} from "./story.js";
import {markSelection, writeTable} from "./table.js";
import {ANNOTATION_TOP, LANES_TOP, LANE_HEIGHT, callAt, placeAt, stepAt, view} from "./view.js";
import {looseStepAt, reveal, revealLane, scrollLanes, settleScroll, show, stackLanes, zoom} from "./view.js";

const timeline = element("timeline");
let frameAsked = false;
// They only grow as the view moves, so that what is under the timeline keeps still.
let reserved = {core: 0, headroom: 0};

// The timeline is tall enough for the core's lanes.
function layOut() {
  view.width = timeline.clientWidth;
  layOutLabels();
  stackLanes();
  const last = view.lanes.filter((lane) => coreLanes.has(lane.index)).pop();
  reserved = {
    core: Math.max(reserved.core, last ? LANES_TOP + last.top + last.headroom + LANE_HEIGHT : 0),
    headroom: Math.max(reserved.headroom, view.lanesHeight - view.lanes.length * LANE_HEIGHT),
  };
  element("stage").style.setProperty("--core-lanes", `${reserved.core}px`);
  element("stage").style.setProperty("--headroom", `${reserved.headroom}px`);
  view.height = timeline.clientHeight;
  settleScroll();
}

/** @param {number} by What the lanes cannot take of it, the page does. */
function scrollDown(by) {
  const wanted = view.scroll + by;
  scrollLanes(wanted);
  scrollBy(0, wanted - view.scroll);
}

function update() {
  writeState();
  timeline.dataset.range = `${view.start} ${view.end}`;
  if (frameAsked) return;
  frameAsked = true;
  requestAnimationFrame(() => {
    frameAsked = false;
    layOut();
    drawTimeline();
    drawLabels();
    drawOverview();
  });
}

/** @param {import("./data.js").Call} call */
function select(call) {
  view.selected = call;
  view.step = undefined;
  if (call.step >= 0) view.steps = call.step + 1;
  reveal(call);
  markSelection();
  update();
}

/** @param {import("./steps.js").Step | undefined} step */
function selectStep(step) {
  if (!step) return;
  view.selected = step.call;
  view.step = step;
  if (step.call) reveal(step.call);
  else revealLane((lane) => lane.steps.includes(step));
  const half = (view.end - view.start) / 2;
  if (step.place < view.start || step.place + 1 > view.end) show(step.place - half, step.place + half);
  markSelection();
  update();
}

/** @param {number} by */
function moveSelectedStep(by) {
  selectStep(steps[view.step ? steps.indexOf(view.step) + by : 0]);
}

function selectNextOddStep() {
  const place = view.step ? view.step.place : -1;
  selectStep(oddSteps.find((step) => step.place > place) || oddSteps[0]);
}

/** @param {number} count */
function stepTo(count) {
  view.steps = Math.min(Math.max(count, 0), data.order.length);
  if (view.steps > 0) select(calls[data.order[view.steps - 1][0]]);
}

function showCore() {
  if (coreCalls.length === 0) return tellingStep ? show(tellingStep.place - 30, tellingStep.place + 10) : show(-1, 40);
  const {start} = coreCalls[0];
  const end = coreCalls.reduce((most, call) => Math.max(most, call.pending ? call.start + 2 : call.end), 0);
  const margin = Math.max(2, (end - start) / 8);
  show(start - margin, end + margin);
  reserved = {core: 0, headroom: 0};
  view.scroll = 0;
}

function filter() {
  /** @param {string} id */
  const typed = (id) => /** @type {HTMLInputElement} */ (element(id)).value.trim();
  const processes = typed("process").split(/[\s,]+/).filter((word) => word !== "");
  const keys = [typed("key"), JSON.stringify(typed("key"))];
  view.filter = ({process, key = ""}) => (processes.length === 0 || processes.includes(process)) &&
                                         (keys[0] === "" || keys.includes(key));
  view.lanes = lanesOf(view.filter);
  const noun = calls.length > 0 ? "calls" : "steps";
  const count = view.lanes.reduce((sum, lane) => sum + lane[noun].length, 0);
  const all = calls.length || steps.length;
  element("matches").textContent = count === all ? "" : `${count} of ${all} ${noun}`;
  update();
}

/** @param {boolean} dark */
function setTheme(dark) {
  document.documentElement.classList.toggle("dark", dark);
  readColours();
}

/** @param {PointerEvent} event */
function callUnder({offsetX, offsetY}) {
  return labelledCallAt(offsetX, offsetY) || callAt(offsetX, offsetY);
}

/** @param {PointerEvent} event */
function hover(event) {
  const call = callUnder(event);
  const step = looseStepAt(event.offsetX, event.offsetY);
  const [from, to] = [placeAt(event.offsetX - 80), placeAt(event.offsetX + 3)];
  const overNotes = event.offsetY >= ANNOTATION_TOP && event.offsetY < LANES_TOP;
  const notes = overNotes ? annotations.filter((note) => note.end >= from && note.start <= to).slice(0, 10) : [];
  const tooltip = element("tooltip");
  tooltip.textContent = call ? detailsOf(call) : step ? detailsOfStep(step) :
    notes.map((note) => (note.process === "" ? "" : `${data.caller} ${note.process}: `) + note.text).join("\n");
  tooltip.hidden = tooltip.textContent === "";
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${Math.max(0, Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 4))}px`;
}

function listenToPointer() {
  /** @type {{x: number, y: number, moved: boolean} | undefined} */
  let drag;
  timeline.onpointerdown = (event) => {
    drag = {x: event.offsetX, y: event.offsetY, moved: false};
    timeline.setPointerCapture(event.pointerId);
  };
  timeline.onpointermove = (event) => {
    if (!drag) return hover(event);
    if (!drag.moved && Math.hypot(event.offsetX - drag.x, event.offsetY - drag.y) < 4) return;
    const shift = placeAt(drag.x) - placeAt(event.offsetX);
    show(view.start + shift, view.end + shift);
    scrollLanes(view.scroll + drag.y - event.offsetY);
    drag = {x: event.offsetX, y: event.offsetY, moved: true};
    element("tooltip").hidden = true;
    update();
  };
  timeline.onpointerup = timeline.onpointercancel = (event) => {
    const clicked = drag && !drag.moved;
    drag = undefined;
    if (!clicked) return;
    const call = callUnder(event);
    const step = call ? stepAt(call, event.offsetX, event.offsetY) : looseStepAt(event.offsetX, event.offsetY);
    if (step) selectStep(step);
    else if (call) select(call);
  };
  timeline.onpointerleave = () => { element("tooltip").hidden = true; };
  timeline.addEventListener("wheel", (event) => {
    event.preventDefault();
    const shift = placeAt(event.deltaX) - placeAt(0);
    show(view.start + shift, view.end + shift);
    zoom(Math.exp(event.deltaY / 300), placeAt(event.offsetX));
    update();
  }, {passive: false});
  const overview = element("overview");
  overview.onpointerdown = overview.onpointermove = (event) => {
    if (event.buttons === 0) return;
    const middle = (event.offsetX / overview.clientWidth) * (data.width + 1);
    const half = (view.end - view.start) / 2;
    show(middle - half, middle + half);
    update();
  };
}

function listenToKeys() {
  /** @type {[string, string, () => void][]} A key, its button if any, and what both do. */
  const actions = [
    ["ArrowRight", "next", () => stepTo(view.steps + 1)],
    ["ArrowLeft", "back", () => stepTo(view.steps - 1)],
    ["Home", "", () => stepTo(1)],
    ["End", "", () => stepTo(data.order.length)],
    ["ArrowDown", "", () => scrollDown(60)],
    ["ArrowUp", "", () => scrollDown(-60)],
    ["+", "zoom-in", () => zoom(0.5)],
    ["-", "zoom-out", () => zoom(2)],
    ["a", "show-all", () => show(-1, data.width + 2)],
    ["c", "show-core", showCore],
    ["j", "", () => moveSelectedStep(1)],
    ["k", "", () => moveSelectedStep(-1)],
    ["s", "next-odd", selectNextOddStep],
    ["t", "theme", () => setTheme(!document.documentElement.classList.contains("dark"))],
  ];
  for (const [key, button, act] of actions) {
    const run = () => {
      act();
      update();
    };
    if (button !== "") element(button).onclick = run;
    addEventListener("keydown", (event) => {
      const modified = event.ctrlKey || event.metaKey || event.altKey;
      if (event.key !== key || event.target instanceof HTMLInputElement || modified) return;
      // These scroll the table while it has the focus.
      if (element("scroller").contains(document.activeElement) && /^(ArrowUp|ArrowDown|Home|End)$/.test(key)) return;
      event.preventDefault();
      run();
    });
  }
  element("process").oninput = element("key").oninput = filter;
}

function showSteps() {
  const height = `${LANES_TOP + view.lanes.length * LANE_HEIGHT}px`;
  document.body.classList.add("explored");
  document.body.style.setProperty("--timeline", height);
  writeStory();
  writeTable(select, selectStep);
}

setTheme(matchMedia("(prefers-color-scheme: dark)").matches);
writeHeadings(select);
if (steps.length > 0) showSteps();
listenToPointer();
listenToKeys();
addEventListener("resize", () => {
  reserved = {core: 0, headroom: 0};
  update();
});
if (data.verdict === "violation") view.steps = data.order.length;
showCore();
// A call that waits in vain is explained by the others.
if ((steps.length > 0 || data.waiting.length > 0) && data.width <= 60) show(-1, data.width + 2);
layOut();
update();
