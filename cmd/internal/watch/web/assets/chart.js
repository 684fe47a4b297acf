// The time of each turn, in the order of the turns. A point that wears, or needs grease, gets slower.
import { byId, fill, html, seconds, svg, when } from "./dom.js";

/** @import { Turn } from "./types.js" */

const HEIGHT = 200, MARGIN = { left: 44, right: 12, top: 26, bottom: 26 };
/** How many turns at each end give the trend. */
const WINDOW = 5;

/** Returns the turns from one end position to the other. The rest say nothing about wear. @param {Turn[]} turns */
const whole = (turns) => turns.filter((t, i) => t.outcome === "reached" && (i === 0 || (turns[i - 1].outcome === "reached" && turns[i - 1].side !== t.side)));

/** @param {Turn[]} turns */
function median(turns) {
  const sorted = turns.map((t) => t.ms).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Returns round values from 0 to beyond the given one. @param {number} highest */
function ticks(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  const step = power * ([1, 2, 5].find((n) => n * power >= highest / 4) ?? 10);
  return Array.from({ length: Math.ceil(highest / step) + 1 }, (_, i) => i * step);
}

/** @param {Turn} turn @param {number} x @param {number} y @param {number} r @param {boolean} full */
function marker(turn, x, y, r, full) {
  const down = turn.side === "right" ? 1 : -1;
  const [kind, d] = turn.outcome === "reached"
    ? [down > 0 ? "to-right" : "to-left", `M${x},${y + down * r}l${r},${-down * 1.7 * r}h${-2 * r}z`]
    : ["missed", `M${x - 5},${y - 5}l10,10m0,-10l-10,10`];
  return svg("path", { class: `turn ${kind}${full ? "" : " partial"}`, d }, svg("title", {}, `${when(turn.time)}: to the ${turn.side}, ${turn.outcome} after ${seconds(turn.ms)}`));
}

/** @param {Turn[]} turns @param {number} limit in ms @param {number} width */
function plot(turns, limit, width) {
  // The scale is that of the good turns, or one timeout would flatten their trend. A failure beyond it sits above it.
  const reached = turns.filter((t) => t.outcome === "reached");
  const scale = ticks(Math.max(10, ...(reached.length ? reached : turns).map((t) => t.ms)) * 1.15), top = scale[scale.length - 1];
  const full = new Set(whole(turns));
  const right = width - MARGIN.right, pitch = (right - MARGIN.left) / turns.length;
  const x = (/** @type {number} */ i) => MARGIN.left + pitch * (i + 0.5);
  const y = (/** @type {number} */ ms) => (ms > top ? 7 : MARGIN.top + (HEIGHT - MARGIN.top - MARGIN.bottom) * (1 - ms / top));
  const rule = (/** @type {string} */ kind, /** @type {number} */ ms) => svg("path", { class: kind, d: `M${MARGIN.left},${y(ms)}H${right}` });
  const series = (/** @type {string} */ side) => svg("polyline", {
    class: `to-${side}`, points: turns.flatMap((t, i) => (t.side === side && full.has(t) ? [`${x(i)},${y(t.ms)}`] : [])).join(" "),
  });
  return svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT, role: "img", "aria-labelledby": "trend" },
    ...scale.flatMap((ms) => [rule("grid", ms), svg("text", { x: MARGIN.left - 6, y: y(ms) + 4, class: "end" }, `${ms / 1000} s`)]),
    ...(limit > 0 && limit <= top ? [rule("limit", limit), svg("text", { x: MARGIN.left + 4, y: y(limit) - 4 }, "timeout")] : []),
    svg("text", { x: MARGIN.left, y: HEIGHT - 6 }, when(turns[0].time)),
    svg("text", { x: right, y: HEIGHT - 6, class: "end" }, turns.length > 1 ? when(turns[turns.length - 1].time) : ""),
    series("left"), series("right"),
    ...turns.flatMap((t, i) => (t.ms > top && pitch > 60 ? [svg("text", { x: x(i) - 10, y: 11, class: "end" }, seconds(t.ms))] : [])),
    ...turns.map((t, i) => marker(t, x(i), y(t.ms), pitch < 8 ? 3 : 5.5, full.has(t))));
}

/** Each side has its own trend, since the two often take different times. @param {Turn[]} turns @param {string} side */
function trend(turns, side) {
  const good = whole(turns).filter((t) => t.side === side);
  if (good.length === 0) return "";
  const first = median(good.slice(0, WINDOW)), recent = median(good.slice(-WINDOW));
  const change = first > 0 && good.length >= 2 * WINDOW ? Math.round((recent / first - 1) * 100) : 0;
  const note = change === 0 ? "" : `, ${Math.abs(change)} % ${change > 0 ? "slower" : "faster"} than at first`;
  return `To the ${side} ${seconds(recent)}${note}. `;
}

/** @param {Turn[]} turns @param {number} limit Con_tmax_Point_Operation in ms, or 0 */
export function showChart(turns, limit) {
  const missed = turns.filter((t) => t.outcome !== "reached").length;
  fill("chart", turns.length ? plot(turns, limit, byId("chart").clientWidth) : html("p", { class: "aside" }, "No turn yet."));
  fill("trend", turns.length ? `${trend(turns, "left")}${trend(turns, "right")}${missed} of ${turns.length} not reached. ` : "", limit ? `Timeout at ${limit / 1000} s.` : "");
}
