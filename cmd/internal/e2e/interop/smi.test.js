import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { SecurityPolicy } from "node-opcua-client";
import { ITEMS, SMI, openSession } from "./mdm.js";
import { C_MODULE, Site, freePort } from "./site.js";

const timeout = 180_000;
const readyForPreload = ITEMS.map((item) => `${item}/PreloadState ReadyForPreload`);

async function connect(t, site, client, how) {
  const { session, close } = await openSession(site.credentials(client), how).catch(async (error) => {
    await site.remove();
    throw error;
  });
  t.after(() => close().finally(() => site.remove()));
  return SMI.of(session);
}

async function sees(smi, ...changes) {
  assert.deepEqual(await smi.until(changes.at(-1)), changes);
}

async function preload(smi, data) {
  await (await smi.writer("logic"))(data, 2048);
  await sees(smi, "logic/PreloadState Preloading", "logic/PreloadState NotYetPreloadable", "logic/ActivationState ReadyForActivation");
  assert.equal(await smi.read("logic/PreloadedVersion"), "1.1.0");
  assert.equal(await smi.read("logic/CurrentVersion"), "1.0.0");
}

async function activate(smi) {
  await smi.call("logic/Activate");
  await sees(smi, "logic/ActivationState Activating", "logic/ActivationState NotYetActivatable");
  assert.equal(await smi.read("logic/CurrentVersion"), "1.1.0");
  await smi.call("MaintainingFinished");
  await sees(smi, "UpdateInitState false", "OperationState NotMaintenance");
}

async function inService(smi, interlocking) {
  while ((await smi.read("ElementState")) !== "OPERATIONAL") {
    assert.equal(interlocking.child.exitCode, null, interlocking.output);
    await sleep(50);
  }
}

test("the MDM dials, preloads in service and activates on the release", { timeout }, async (t) => {
  const site = await Site.create();
  const data = await site.signedLogic("1.1.0");
  await site.setSMI("max_connection_time: 1s", "max_response_time: 30s");
  await site.startPoint();
  const smi = await connect(t, site, "mdm", { dial: site.endpoint });
  const interlocking = site.startInterlocking();
  await inService(smi, interlocking);

  await smi.register();
  await smi.call("StartAsyncPreload");
  await sees(smi, ...readyForPreload, "UpdateInitState true");
  await preload(smi, data);
  await assert.rejects(smi.call("logic/Activate"), /BadInvalidState/);
  assert.match(await smi.read("LastRefusal"), /in service/);
  await smi.call("MaintainingFinished");
  await sees(smi, "UpdateInitState false");

  interlocking.say("release");
  await sees(smi, "OperationState Maintenance", "logic/PreloadState ReadyForPreload", "UpdateInitState true");
  await activate(smi);
  await inService(smi, interlocking);
  await interlocking.finish("move left");
});

test("the point dials, refuses an altered package and takes a good one", { timeout }, async (t) => {
  const site = await Site.create();
  const data = await site.signedLogic("1.1.0");
  const listen = `127.0.0.1:${await freePort()}`;
  await site.setSMI(`reverse_connect: ${listen}`, "max_connection_time: 60s", "max_response_time: 30s");
  const smi = await connect(t, site, "mdm", { listen, listening: () => site.startPoint(), policy: SecurityPolicy.Aes256_Sha256_RsaPss });

  await smi.register();
  await sees(smi, "OperationState Maintenance", ...readyForPreload, "UpdateInitState true");
  const altered = Buffer.from(data);
  altered[data.indexOf(C_MODULE) + 100] ^= 1;
  await (await smi.writer("logic"))(altered, 65536);
  await sees(smi, "logic/PreloadState Preloading", "logic/PreloadState PreloadingAborted");
  assert.match(await smi.read("logic/AbortReason"), /^altered/);

  await preload(smi, data);
  await activate(smi);
  await site.startInterlocking().finish("move left");
});

test("a read-only client reads, but cannot update", { timeout }, async (t) => {
  const site = await Site.create();
  await site.startPoint();
  const smi = await connect(t, site, "viewer", { dial: site.endpoint });
  assert.equal(await smi.read("PointName"), "W1");
  await assert.rejects(smi.call("RegistrationsReady"), /BadUserAccessDenied/);
  await assert.rejects((await smi.writer("logic"))(C_MODULE, 2048), /BadUserAccessDenied/);
});
