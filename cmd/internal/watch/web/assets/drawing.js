// A plan of the point, seen from its toe on the left. The left-hand route is therefore the upper one.
import { byId, fill, svg } from "./dom.js";

/** @import { Machine, State } from "./types.js" */

const END = 660, AXIS = 128, HALF_GAUGE = 30, SPREAD = 84;
const START = 60, TOE = 96, HEEL = 320;
/** Where the inner rails cross. */
const FROG = START + (END - START) * Math.sqrt(HALF_GAUGE / SPREAD);
const LEFT = -1, RIGHT = 1;
const SIGNS = { left: "L", right: "R", "no-end": "–", unintended: "!", unknown: "?" };

/** How far each route has left the axis. @param {number} x */
const spread = (x) => SPREAD * (Math.max(0, x - START) / (END - START)) ** 2;

/** The points of a line along a route. @param {number} route @param {number} offset @param {number} from @param {number} to */
function along(route, offset, from, to) {
  return Array.from({ length: 25 }, (_, i) => from + ((to - from) * i) / 24).map((x) => [x, AXIS + route * spread(x) + offset]);
}

/** @param {string} kind @param {number[][]} points */
const line = (kind, points) => svg("path", { class: kind, d: `M${points.map((p) => p.map((n) => n.toFixed(1))).join("L")}` });

/** The blade that guides wheels onto a route, as it lies when closed. It turns about its heel. @param {number} route */
function blade(route) {
  const middle = along(route, -route * HALF_GAUGE, TOE, HEEL);
  /** @param {number} i */
  const width = (i) => 0.8 + Math.min(i / 12, 1) * 2.6;
  /** Beside the stock rail, not on it. @param {number} i */
  const inset = (i) => route * 3.5 * (1 - i / 24);
  const edge = (/** @type {number} */ side) => middle.map(([x, y], i) => [x, y + inset(i) + side * width(i)]);
  const [x, y] = middle[middle.length - 1];
  const shape = line(`blade for-${route === LEFT ? "left" : "right"}`, [...edge(1), ...edge(-1).reverse()]);
  /** @type {SVGElement} */ (shape).style.transformOrigin = `${x}px ${y}px`;
  return shape;
}

/** @param {number} route */
function rails(route) {
  const inner = -route * HALF_GAUGE;
  const wing = along(route, inner, HEEL, FROG - 34);
  const [x, y] = wing[wing.length - 1];
  return [
    line("rail", along(route, route * HALF_GAUGE, 0, END)),
    line("rail", [...wing, [x + 8, y], [x + 90, y - route * 14], [x + 100, y - route * 20]]),
    line("rail", along(route, inner, FROG + 6, END)),
    line("rail check", along(route, route * (HALF_GAUGE - 8), FROG - 45, FROG + 45)),
  ];
}

/** @param {number} route @param {string} name */
function way(route, name) {
  const y = AXIS + route * SPREAD;
  return svg("g", { class: `way to-${name}` },
    line("band", along(route, 0, 0, END)),
    line("centre", along(route, 0, 8, END - 14)),
    svg("path", { class: "arrow", d: "M0,0l-20,-10v20z", transform: `translate(${END} ${y}) rotate(${route * 15})` }),
    svg("text", { x: END + 14, y: y + 7 + route * 4 }, name.toUpperCase()));
}

function sleepers() {
  return Array.from({ length: 28 }, (_, i) => 10 + i * 23.7).flatMap((x) => {
    const out = spread(x) + HALF_GAUGE + 13, within = spread(x) - HALF_GAUGE - 13;
    const spans = within > 6 ? [[-out, -within], [within, out]] : [[-out, out]];
    return spans.map(([from, to]) => line("sleeper", [[x, AXIS + from], [x, AXIS + to]]));
  });
}

/** @param {Machine} m @param {number} index @param {Machine[]} all */
function machine(m, index, all) {
  const pitch = Math.min(95, 200 / Math.max(all.length - 1, 1)), x = TOE + 14 + index * pitch;
  const width = Math.min(70, pitch - 4), top = 216, running = m.drive === "left" || m.drive === "right";
  const sign = running ? (m.drive === "left" ? "▲" : "▼") : SIGNS[m.position];
  return svg("g", { class: `machine ${running ? "running" : m.position}${m.driven ? "" : " detector"}` },
    line("rod", [[x, AXIS - HALF_GAUGE + 8 + spread(x)], [x, top]]),
    svg("rect", { x: x - width / 2, y: top, width, height: 44, rx: 7 }),
    svg("text", { x, y: top + 30, class: "sign" }, sign ?? "?"),
    svg("text", { x, y: top + 68 }, width > 50 ? `M${index + 1}` : String(index + 1)));
}

/** Draws what never changes. */
export function layTrack() {
  byId("drawing").append(
    ...sleepers(), way(LEFT, "left"), way(RIGHT, "right"), svg("g", { id: "drives" }),
    ...rails(LEFT), ...rails(RIGHT), blade(LEFT), blade(RIGHT));
}

/**
 * Only the end positions are measured, so the blades are drawn half way for anything else.
 * @param {State | undefined} state @param {Machine[]} machines
 */
export function showTrack(state, machines) {
  byId("drawing").dataset.position = state?.position ?? "unknown";
  byId("drawing").dataset.movement = state?.movement ?? "unknown";
  fill("drives", ...machines.map(machine));
}
