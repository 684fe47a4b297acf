// How each state reads. A state always has its words and a sign; colour only adds to them.
import { html } from "./dom.js";

/** @typedef {"good" | "busy" | "warning" | "alarm" | "none"} Tone */

/** @type {Record<Tone, string>} */
const SIGNS = { good: "✓", busy: "›", warning: "!", alarm: "✕", none: "–" };

/** @type {Record<string, [Tone, string]>} */
const WORDS = {
  unknown: ["none", "Unknown"],
  Unknown: ["none", "Unknown"],
  live: ["good", "Live"],
  stale: ["alarm", "Stale"],
  none: ["alarm", "No data"],

  left: ["good", "Left"],
  right: ["good", "Right"],
  "no-end": ["warning", "No end position"],
  unintended: ["alarm", "Unintended"],
  able: ["good", "Able"],
  unable: ["alarm", "Unable"],

  ok: ["good", "OK"],
  warning: ["warning", "Warning"],
  failure: ["alarm", "Failure"],
  critical: ["alarm", "Critical failure"],

  BOOTING: ["busy", "Booting"],
  WAITING_FOR_PDI_OR_MAINTENANCE: ["busy", "Waiting for PDI or maintenance"],
  WAITING_FOR_PDI: ["busy", "Waiting for PDI"],
  WAITING_FOR_DATA_UPDATE: ["busy", "Waiting for data update"],
  WAITING_FOR_NO_MAINTENANCE_TIMEOUT: ["busy", "Waiting for an MDM"],
  OPERATIONAL: ["good", "Operational"],
  FALLBACK_MODE: ["alarm", "Fallback mode"],
  NO_OPERATING_VOLTAGE: ["alarm", "No operating voltage"],

  "not-ready": ["warning", "Not ready"],
  ready: ["warning", "Not established"],
  establishing: ["busy", "Establishing"],
  "version-unequal": ["alarm", "Version unequal"],
  established: ["good", "Established"],
  suspended: ["busy", "Suspended"],

  unavailable: ["warning", "Not available"],
  waiting: ["warning", "Not connected"],
  connected: ["good", "Connected"],
  disturbed: ["alarm", "Disturbed"],
};

/** @param {Tone} tone @param {string} text */
export const mark = (tone, text) => html("span", { class: `mark ${tone}` }, html("i", { "aria-hidden": "true" }, SIGNS[tone]), text);

/** @param {string} word a state as the JSON gives it */
export const status = (word = "unknown") => (Object.hasOwn(WORDS, word) ? mark(...WORDS[word]) : mark("none", word));
