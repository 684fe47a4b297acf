import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { SMI, openSession } from "./mdm.js";
import { Site } from "./site.js";

// LINK_KBITS=45 is the guaranteed link at full scale, and takes two minutes.
const kbits = Number(process.env.LINK_KBITS ?? 300);
const delay = (250 * 45) / kbits;

function throttle(from, to) {
  let free = 0;
  let arrived = Promise.resolve();
  const carry = (bytes, deliver) => {
    free = Math.max(free, performance.now()) + (bytes * 8) / kbits;
    const due = free + delay;
    arrived = arrived.then(() => sleep(Math.max(0, due - performance.now()))).then(deliver);
  };
  from.on("data", (data) => {
    for (let at = 0; at < data.length; at += 1220) {
      const packet = data.subarray(at, at + 1220);
      carry(packet.length, () => to.write(packet));
    }
  });
  from.on("error", () => {}).on("close", () => carry(0, () => to.destroy()));
}

test(`the gzip of the Go logic arrives at ${kbits} kbit/s, in one Write that outlasts the session timeout`, { timeout: 300_000 }, async (t) => {
  const site = await Site.create();
  const relay = createServer((near) => {
    const far = connect(Number(site.endpoint.split(":")[1]), "127.0.0.1");
    throttle(near, far);
    throttle(far, near);
  }).listen(0, "127.0.0.1");
  let close = async () => {};
  t.after(() => close().finally(() => relay.close() && site.remove()));
  await once(relay, "listening");
  const data = gzipSync(await site.signedLogic("1.1.0", await readFile(new URL("../../../../modules/built/reference.wasm", import.meta.url))));
  await site.setSMI("max_connection_time: 1s");
  await site.startPoint();

  const options = { requestedSessionTimeout: 10_000, defaultTransactionTimeout: 200_000, transportTimeout: 200_000 };
  const opened = await openSession(site.credentials("mdm"), { dial: `127.0.0.1:${relay.address().port}`, options });
  close = opened.close;
  const smi = await SMI.of(opened.session);
  assert.equal(await smi.read("PreloadEncodings"), "gzip");
  assert.equal(await smi.read("logic/MaxTransmissionTime"), "300");
  const write = await smi.writer("logic");
  await smi.call("RegistrationsReady");
  await smi.call("StartAsyncPreload");
  const start = performance.now();
  await write(data, data.length);
  t.diagnostic(`${data.length} bytes in ${((performance.now() - start) / 1000).toFixed(1)} s; floor ${((data.length * 8) / kbits / 1000).toFixed(1)} s`);
  while ((await smi.read("logic/PreloadState")) === "Preloading") await sleep(100);
  assert.equal(await smi.read("logic/PreloadedVersion"), "1.1.0", await smi.read("logic/AbortReason"));
});
