import { showChart } from "./chart.js";
import { byId, fill, html, when } from "./dom.js";
import { showTrack } from "./drawing.js";
import { mark, status } from "./words.js";

/** @import { Child } from "./dom.js" */
/** @import { Detail, Item, Machine, Point, PointEvent, State } from "./types.js" */

/** @param {string} movement */
const isMoving = (movement) => movement === "left" || movement === "right";

/** @param {string} term @param {Child[]} value */
const fact = (term, ...value) => html("div", {}, html("dt", {}, term), html("dd", {}, ...value));

/** @param {State | undefined} s */
function showPosition(s) {
  const position = s?.position ?? "unknown";
  const heading = position === "left" || position === "right" ? mark("good", `End position ${position}`)
    : position === "no-end" && s && isMoving(s.movement) ? mark("busy", `Moving to the ${s.movement}`)
    : position === "unknown" ? mark("none", "Position unknown")
    : position === "unintended" ? mark("alarm", "Unintended position") : status(position);
  fill("position", heading);
  fill("position-note",
    s?.degraded.startsWith("degraded") ? mark("warning", s.degraded.replace("degraded-", "Degraded ")) : "",
    s && s.last_commanded !== "unknown" ? ` Last commanded: ${s.last_commanded}` : "");

  // The indications of P1 (Eu.Doc.36 3.4.6).
  const lamp = (/** @type {string} */ name, /** @type {string} */ tone, /** @type {boolean} */ on) =>
    html("li", { class: on ? `on ${tone}` : "" }, html("i", { "aria-hidden": "true" }), html("span", {}, name), " ", html("b", {}, !s ? "?" : on ? "on" : "off"));
  fill("lamps",
    lamp("End position L", "good", position === "left"), lamp("End position R", "good", position === "right"),
    lamp("Moving", "busy", isMoving(s?.movement ?? "")), lamp("Unintended", "alarm", position === "unintended"));
}

/** @param {Machine} m @param {number} index */
function machineRow(m, index) {
  const motor = !m.driven ? "Detector only" : isMoving(m.drive) ? mark("busy", `To the ${m.drive}`) : m.drive === "stopped" ? "Stopped" : status();
  return html("tr", {},
    html("th", { scope: "row" }, `M${index + 1}`, html("span", { class: "aside" }, m.crucial ? "" : " non-crucial")),
    ...[status(m.position), motor, status(m.ability), m.driven && m.drive !== "unknown" ? String(m.turns) : "–"].map((cell) => html("td", {}, cell)));
}

/** @param {State | undefined} s @param {State | undefined} known */
function showState(s, known) {
  const errors = Object.entries(s?.rasta_errors ?? {}).filter(([, n]) => n > 0).map(([kind, n]) => `${kind} ${n}`);
  fill("state",
    fact("Health", status(s?.health), ...(s?.warnings ?? []).map((warning) => html("small", {}, warning))),
    fact("Operation", status(s?.operation), html("small", {}, s?.fallback_cause ?? "")),
    fact("PDI", status(s?.pdi)),
    fact("RaSTA", status(s?.rasta), html("small", {}, errors.length ? `Errors: ${errors.join(", ")}` : "")),
    ...(known?.channels ?? []).map((_, i) => fact(`Channel ${i + 1}`, status(s?.channels[i]))),
    fact("Ability", status(s?.ability)),
    fact("Turns", s ? String(s.turns) : status()));
}

const STEPS = [["preloading", "Preload"], ["preloaded", "Verified"], ["released", "Released"], ["activating", "Activate"]];

/** @param {Item} item */
function progress(item) {
  const at = STEPS.findIndex(([step]) => step === item.progress), next = `${item.item} ${item.preloaded ?? ""}`;
  const words = {
    idle: mark("none", "No update in progress"),
    preloading: mark("busy", `Receiving and verifying ${item.item}`),
    preloaded: mark("busy", `${next} waits for the release`),
    released: mark("busy", `${next} waits for the MDM`),
    activating: mark("busy", `Activating ${next}`),
    aborted: mark("warning", `Last offer of ${item.item} aborted`),
  };
  return html("div", { class: "progress" },
    html("ol", { "aria-label": `Update of ${item.item}` }, ...STEPS.map(([, name], i) =>
      html("li", i === at ? { "aria-current": "step" } : { class: i < at ? "done" : "" }, `${i < at ? "✓" : i + 1} ${name}`))),
    words[item.progress], html("small", {}, item.abort_reason ?? ""));
}

/** @param {State | undefined} s @param {State | undefined} known */
function showLogic(s, known) {
  const [logic, ...others] = s?.items ?? [];
  if (!s || !logic) {
    const before = known?.items[0].current?.version;
    fill("logic", fact("Version", status(), html("small", {}, before ? `Last seen: ${before}` : "")));
    fill("update");
    return;
  }
  const active = logic.current;
  fill("logic",
    fact("Version", html("strong", { id: "version" }, active?.version ?? "none"), html("span", { class: "aside" }, logic.previous ? ` after ${logic.previous}` : "")),
    fact("Signed by", ...(active?.signers ?? []).map((signer) => html("div", {}, signer))),
    fact("Package", html("code", { title: active?.digest ?? "" }, active?.digest.slice(0, 23) ?? "")),
    ...others.flatMap(({ item, current }) => (current ? [fact(`Item ${item}`, current.version, html("small", {}, current.signers?.join(", ") ?? ""))] : [])));
  fill("update", progress(logic), ...others.filter((item) => item.progress !== "idle").map(progress));
}

/** @param {PointEvent} e */
const eventLine = (e) => html("li", {},
  html("time", { datetime: e.time }, when(e.time)),
  e.level === "info" ? html("span", {}, e.text) : html("span", {}, html("span", { class: "unseen" }, `${e.level}: `), mark(e.level, e.text)));

/** @param {Point} p */
function showFreshness(p) {
  fill("title", p.name);
  fill("endpoint", p.endpoint === p.name ? "" : p.endpoint);
  const connecting = p.problem === "connecting";
  fill("freshness", connecting ? mark("busy", "Connecting") : status(p.current ? "live" : p.last_known ? "stale" : "none"));
  const lead = p.last_known && p.seen ? `Stale since ${when(p.seen)}. The position is unknown.` : "No data.";
  fill("banner", p.current || connecting ? "" : html("p", { class: "banner" }, html("strong", {}, lead), ` Cause: ${p.problem}.`));
  document.title = `${p.name}: ${p.current?.position ?? "unknown"} · pointhost`;
}

/** Everything that is shown as the present state comes from point.current. @param {Detail} detail */
export function showPoint({ point, history }) {
  const s = point.current, known = s ?? point.last_known;
  /** @type {Machine[]} */
  const machines = s?.machines ?? known?.machines.map((m) => ({ ...m, position: "unknown", drive: "unknown", ability: "unknown" })) ?? [];
  byId("point").classList.toggle("stale", !s);
  showFreshness(point);
  showPosition(s);
  showTrack(s, machines);
  fill("machines", ...machines.map(machineRow));
  showState(s, known);
  showLogic(s, known);
  showChart(history.turns, Math.round((known?.max_operation_seconds ?? 0) * 1000));
  fill("events", ...history.events.map(eventLine).reverse());
}
