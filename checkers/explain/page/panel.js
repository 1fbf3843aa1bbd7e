// The page's words. Whatever comes from the history goes in as text, never as markup.

import {MOST_OF_CORE, add, calls, clipped, coreCalls, data, element} from "./data.js";
import {view} from "./view.js";

/** @param {import("./data.js").Call} call */
function nameOf(call, text = call.text) {
  return `${data.caller} ${call.process}: ${text}`;
}

/** @param {import("./data.js").Call} call */
export function detailsOf(call) {
  const mostSteps = 12;
  const fate = call.waits ? "still waits" : call.pending ? "never returned" : `returned at ${call.returned}`;
  return [
    nameOf(call) + (call.core ? " ★" : ""),
    `called at ${call.called}, ${fate}`,
    call.line > 0 ? `line ${call.line}` : "",
    call.step >= 0 ? `step ${call.step + 1} of the order` : "",
    ...call.steps.slice(0, mostSteps).map((step) => `· ${step.text}${step.source === "" ? "" : ` (${step.source})`}`),
    call.steps.length > mostSteps ? `and ${call.steps.length - mostSteps} more steps` : "",
  ].filter((line) => line !== "").join("\n");
}

/** @param {import("./steps.js").Step} step */
export function detailsOfStep(step) {
  return [`step ${step.number} of thread ${step.process}: ${step.text}`, step.source, step.code]
    .filter((line) => line !== "").join("\n");
}

// There is no order to step through, and without steps nothing to draw.
function leaveOutCalls() {
  element("order-section").hidden = true;
  element("details").textContent = "Click a step, or hover over it. Drag to pan, and scroll to zoom.";
  element("details-title").textContent = "Selected step";
  element("timeline").setAttribute("aria-label", "Timeline of the steps");
  document.body.classList.toggle("bare", data.width === 0);
}

/** @param {(call: import("./data.js").Call) => void} select */
function listCore(select) {
  const mostLetters = 100000;
  if (coreCalls.length > MOST_OF_CORE) {
    add(element("core"), "li", "faint", `The last ${MOST_OF_CORE.toLocaleString("en")} calls:`);
  }
  for (const call of coreCalls.slice(-MOST_OF_CORE)) {
    const button = add(add(element("core"), "li"), "button");
    button.textContent = nameOf(call, clipped(call.fullText, mostLetters)) +
      (call.waits ? " still waits" : "") + (call.line > 0 ? ` (line ${call.line})` : "");
    button.onclick = () => select(call);
  }
}

/** @param {(call: import("./data.js").Call) => void} select */
export function writeHeadings(select) {
  document.title = `${data.verdict}: ${data.title}`;
  element("verdict").textContent = data.verdict;
  const isBad = ["violation", "failed"].includes(data.verdict);
  if (data.failure === "" || isBad) element("verdict").className = data.verdict;
  element("title").textContent = data.title;
  element("summary").textContent = data.summary;
  for (const note of data.notes) add(element("notes"), "p", "", note);
  element("failure").hidden = data.failure === "";
  element("failure").textContent =
    (calls.length > 0 ? "Only the calls are judged here. The run failed: " : "") + data.failure;
  if (data.caller === "thread") element("process-label").textContent = "Thread";
  element("order-section").hidden = !data.callsAtFault || data.verdict === "sequentially consistent";
  element("order-title").textContent =
    data.verdict === "linearizable" ? "Linearization" : "The core's longest order that works";
  element("key-label").hidden = calls.every((call) => call.key === "");
  element("core-section").hidden = element("show-core").hidden = data.core.length === 0;
  if (calls.length === 0) leaveOutCalls();
  listCore(select);
}

export function writeState() {
  const lines = [];
  if (view.steps > 0) {
    const [index, state] = data.order[view.steps - 1];
    const key = calls[index].key === "" ? "" : ` (key ${calls[index].key})`;
    lines.push(`Step ${view.steps} of ${data.order.length}: ${nameOf(calls[index])}`);
    if (state !== "") lines.push(`Then ${state}${key}.`);
  } else if (data.order.length > 0) {
    lines.push(`${data.order.length} steps. The arrow keys go through them.`);
  } else if (data.illegal.length === 0) {
    lines.push("There is none to show.");
  }
  for (const [index, why] of view.steps === data.order.length ? data.illegal : []) {
    lines.push(`✗ ${nameOf(calls[index])} cannot come next: it ${why}.`);
  }
  element("step").textContent = lines.join("\n");
  element("back").toggleAttribute("disabled", view.steps === 0);
  element("next").toggleAttribute("disabled", view.steps === data.order.length);
  const details = view.selected ? detailsOf(view.selected) : view.step && detailsOfStep(view.step);
  if (!details) return;
  element("details-title").textContent = view.selected ? "Selected call" : "Selected step";
  element("details").textContent = details;
}
