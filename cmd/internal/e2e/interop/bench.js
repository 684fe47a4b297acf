// Times a 4 MiB preload to pointd beside the same bytes to node-opcua's FileType server. Client, security
// policy and keys are the same, and the rounds take turns. pointd's time runs until ReadyForActivation,
// so it includes verifying, compiling and syncing; the baseline's ends with Close, and does none of these.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { resolveNodeId } from "node-opcua-client";
import { SMI, openSession, writerOf } from "./mdm.js";
import { C_MODULE, Site, freePort } from "./site.js";

const WARM_UP = 3;
const ROUNDS = 15;

/** Returns the C module, filled up with a custom section of random bytes. @param {number} size */
function moduleOf(size) {
  const length = size - C_MODULE.length - 5;
  const leb128 = [0, 7, 14, 21].map((shift) => ((length >> shift) & 0x7f) | (shift < 21 ? 0x80 : 0));
  return Buffer.concat([C_MODULE, Buffer.from([0, ...leb128, 1]), Buffer.from("x"), randomBytes(length - 2)]);
}

/** @param {() => Promise<unknown>} work */
async function milliseconds(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** @param {number[]} times */
function summary(times) {
  const sorted = times.slice(WARM_UP).sort((a, b) => a - b);
  const median = sorted[sorted.length >> 1];
  return { median, text: `${median.toFixed(0)} ms (${sorted[0].toFixed(0)} to ${Math.max(...sorted).toFixed(0)})` };
}

const site = await Site.create();
/** @type {(() => Promise<void>)[]} */
const closers = [];
try {
  // Each round has a package of its own, so that pointd can reuse nothing.
  const packages = [];
  for (let round = 0; round < WARM_UP + ROUNDS; round++) packages.push(await site.signedLogic(`1.1.${round}`, moduleOf(4 << 20)));
  await site.setSMI("max_connection_time: 60s", "max_response_time: 30s");
  const credentials = site.credentials("mdm");
  const port = await freePort();
  const server = fileURLToPath(new URL("baseline/server.js", import.meta.url));
  await site.run(process.execPath, server, String(port), credentials.server, join(site.dir, "pki/point.key"), site.dir).prints("ready");
  await site.startPoint();

  const baseline = await openSession({ ...credentials, folder: join(site.dir, "second") }, { dial: `127.0.0.1:${port}` });
  closers.push(baseline.close);
  const point = await openSession(credentials, { dial: site.endpoint });
  closers.push(point.close);
  const smi = await SMI.of(point.session);
  await smi.register();
  const toPoint = await smi.writer("logic");
  const toBaseline = await writerOf(baseline.session, resolveNodeId("ns=1;s=File"));

  console.log(`4 MiB preload, SignAndEncrypt: median (range) of ${ROUNDS} rounds`);
  for (const chunk of [64 << 10, 1 << 20]) {
    const [sent, stored, theirs] = /** @type {number[][]} */ ([[], [], []]);
    for (const [round, data] of packages.entries()) {
      const transfer = await milliseconds(() => toPoint(data, chunk));
      sent.push(transfer);
      stored.push(transfer + await milliseconds(() => smi.until("logic/PreloadState NotYetPreloadable")));
      assert.equal(await smi.read("logic/PreloadedVersion"), `1.1.${round}`);
      theirs.push(await milliseconds(() => toBaseline(data, chunk)));
      assert.ok(data.equals(await readFile(join(site.dir, "upload.bin"))));
    }
    const [ours, base] = [summary(stored), summary(theirs)];
    console.log(`${chunk >> 10} KiB writes: pointd ${ours.text}, of which the transfer ${summary(sent).text}; ` +
      `node-opcua ${base.text}; ratio ${(ours.median / base.median).toFixed(2)}`);
  }
} finally {
  for (const close of closers) await close();
  await site.remove();
}
