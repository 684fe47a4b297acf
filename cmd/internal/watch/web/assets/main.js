// Polls pointctl, and shows the fleet or the point whose number is in the address.
import { byId, fill } from "./dom.js";
import { layTrack } from "./drawing.js";
import { showFleet } from "./fleet.js";
import { showPoint } from "./point.js";
import { mark } from "./words.js";

/** @import { Detail, Summary } from "./types.js" */

/** The age in ms at which an answer of pointctl no longer counts. */
const MAX_AGE = 3000;
const SILENT = "pointctl does not answer";

/** @template T @typedef {{data: T, asked: number}} Answer */

/** @type {Answer<Summary> | undefined} */
let fleet;
/** @type {(Answer<Detail> & {number: number}) | undefined} */
let detail;
let failed = false;

/** Returns the number of the point to show, or 0 for the fleet. */
function chosen() {
  const count = fleet?.data.rows.length ?? 0, number = Number(location.hash.slice(1));
  return count === 1 ? 1 : Number.isInteger(number) && number >= 1 && number <= count ? number : 0;
}

/** @param {{asked: number}} answer */
const expired = ({ asked }) => failed || Math.abs(Date.now() - asked) > MAX_AGE;

function show() {
  if (!fleet) return;
  const number = chosen(), ready = detail?.number === number;
  byId("fleet").hidden = number !== 0;
  byId("point").hidden = !ready;
  byId("back").hidden = number === 0 || fleet.data.rows.length === 1;
  byId("buttons").hidden = !fleet.data.demo;
  if (number === 0) {
    const old = expired(fleet), { rows } = fleet.data;
    showFleet(old ? rows.map(({ name }) => ({ name, data: "stale", urgency: 1 })) : rows, old ? SILENT : "");
  } else if (detail && ready) {
    const { point, history } = detail.data;
    const outdated = { ...point, current: undefined, last_known: point.current ?? point.last_known, problem: SILENT };
    showPoint({ point: expired(detail) ? outdated : point, history });
  }
}

/** An answer is as old as its question. @param {string} path */
async function ask(path) {
  const asked = Date.now(), response = await fetch(path, { signal: AbortSignal.timeout(4 * MAX_AGE) });
  if (!response.ok) throw new Error(response.statusText);
  return { data: await response.json(), asked };
}

async function poll() {
  try {
    // After a failure it may be another pointctl that answers, with other points.
    // The fleet is kept fresh behind a point too, or it would be stale on the way back.
    if (chosen() === 0 || failed || Date.now() - (fleet?.asked ?? 0) > MAX_AGE / 2) fleet = await ask("api/fleet");
    const number = chosen();
    if (number !== 0) detail = { ...(await ask(`api/points/${number}`)), number };
    failed = false;
  } catch {
    failed = true;
  }
  setTimeout(poll, chosen() === 0 || failed ? 1000 : 200);
  show();
}

/** @param {HTMLButtonElement} button */
async function press(button) {
  fill("answer", mark("busy", `${button.textContent} …`));
  try {
    const response = await fetch(`api/buttons/${button.id}`, { method: "POST" });
    const { message } = await response.json();
    fill("answer", response.ok ? message : mark("warning", `Not done: ${message}.`));
  } catch {
    fill("answer", mark("alarm", `Not done: ${SILENT}.`));
  }
}

layTrack();
for (const button of byId("buttons").querySelectorAll("button")) button.addEventListener("click", () => press(button));
byId("filter").addEventListener("input", show);
addEventListener("hashchange", show);
document.addEventListener("visibilitychange", show);
setInterval(show, 1000); // data must go stale even while a request hangs
poll();
