import { byId, fill, html, seconds } from "./dom.js";
import { mark, status } from "./words.js";

/** @import { Row } from "./types.js" */

const MAX_ROWS = 300;
/** A phone shows these in each cell, in place of the table's head. */
const LABELS = ["Data", "Position", "Health", "Operation", "PDI", "Channels", "Logic", "Turns", "Last turn"];

/** @param {Row & {number: number}} row */
function lines({ number, name, data, note, cells, last_turn: turn }) {
  const [up, all] = cells?.channels.split(" of ") ?? [];
  const state = cells
    ? [status(cells.position), status(cells.health), status(cells.operation), status(cells.pdi), mark(up === all ? "good" : "warning", cells.channels), cells.logic, cells.turns]
    : [status(), "–", "–", "–", "–", "–", "–"];
  const last = !turn ? "–" : turn.outcome === "reached" ? seconds(turn.ms) : mark("warning", turn.outcome);
  const remark = note ?? cells?.update;
  return [
    html("tr", {},
      html("th", { scope: "row" }, html("a", { href: `#${number}` }, name)),
      ...[status(data), ...state, last].map((cell, i) => html("td", { "data-label": LABELS[i], class: cell === "–" ? "empty" : "" }, cell))),
    ...(remark ? [html("tr", { class: "note" }, html("td", {}), html("td", { colspan: LABELS.length }, remark))] : []),
  ];
}

/** @param {Row[]} rows @param {string} problem why none of them is live, if that is so */
export function showFleet(rows, problem) {
  const wanted = /** @type {HTMLInputElement} */ (byId("filter")).value.trim().toLowerCase();
  const found = rows.map((row, i) => ({ ...row, number: i + 1 }))
    .filter((row) => [row.name, row.data, ...Object.values(row.cells ?? {})].some((text) => text.toLowerCase().includes(wanted)))
    .sort((a, b) => b.urgency - a.urgency);
  const live = rows.filter((row) => row.cells).length, urgent = rows.filter((row) => row.urgency > 0).length;
  document.title = "Fleet · pointhost";
  fill("title", `${rows.length} points`);
  fill("endpoint");
  fill("freshness", problem ? status("stale") : mark(live === rows.length ? "good" : "warning", `${live} of ${rows.length} live`));
  fill("banner", problem ? html("p", { class: "banner" }, html("strong", {}, "Stale. Every position is unknown."), ` Cause: ${problem}.`) : "");
  fill("fleet-summary", `Needing attention: ${urgent}`);
  fill("rows", ...found.slice(0, MAX_ROWS).flatMap(lines));
  fill("more", found.length > MAX_ROWS ? `${found.length - MAX_ROWS} more. Use Find to narrow the list.` : "");
}
