// node-opcua as a client that knows OPC UA and the EULYNX nodeset, and nothing of this project.
import assert from "node:assert/strict";
import { once } from "node:events";
import { appendFile, readFile, writeFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { AttributeIds, TimestampsToReturn, constructEventFilter } from "node-opcua-client";
import { SMI, openSession, resolve } from "./mdm.js";
import { Site } from "./site.js";

const patient = { timeout: 120_000 };
const own = (path) => `ns=1;s=${path}`;
const shown = ({ statusCode, value }) => (statusCode.isGood() ? value.value : statusCode.name);
const read = async (session, nodeId) => shown(await session.read({ nodeId, attributeId: AttributeIds.Value }));
const below = async (session, nodeId) => (await session.browse({ nodeId, referenceTypeId: "HierarchicalReferences", includeSubtypes: true, resultMask: 63 })).references;

let site, viewer, eulynx;
const closers = [];

async function open(client, how = {}) {
  const { session, close } = await openSession(site.credentials(client), { dial: site.endpoint, ...how });
  closers.push(close);
  return { session, close };
}

async function until(condition) {
  for (const start = Date.now(); !(await condition()); await sleep(50)) assert.ok(Date.now() - start < 60_000, `never: ${condition}`);
}

/** Returns a list that grows by each value or status of a variable, or with a filter by each event's first field. */
async function follow(session, nodeId, filter) {
  const subscription = await session.createSubscription2({ requestedPublishingInterval: 50, requestedMaxKeepAliveCount: 20, requestedLifetimeCount: 200, publishingEnabled: true });
  const attributeId = filter ? AttributeIds.EventNotifier : AttributeIds.Value;
  const item = await subscription.monitor({ nodeId, attributeId }, { filter, queueSize: 50, samplingInterval: 200 }, TimestampsToReturn.Both);
  const seen = [];
  item.on("changed", (data) => seen.push(filter ? data[0].value : shown(data)));
  if (!filter) await until(() => seen.length > 0);
  return seen;
}

const throwTo = (...sides) => site.pointctl("interlocking", "--config", ".", ...sides.flatMap((side) => ["move", side]));

before(async () => {
  site = await Site.create();
  await site.setSMI("max_connection_time: 1s");
  await appendFile(site.config, "equipment: {manufacturer: Example AG, serial_number: 0042, manufactured: 2026-03-31}\n");
  await site.startPoint();
  viewer = (await open("viewer")).session;
  eulynx = (await viewer.readNamespaceArray()).indexOf("http://twin.eulynx.eu/generic");
});

after(async () => {
  await Promise.allSettled(closers.map((close) => close()));
  await site.remove();
});

test("what the model demands is there from the start, with a bad status until it has a value", patient, async () => {
  for (const name of ["N_missed", "T_drift", "T_drift2"]) {
    assert.deepEqual(await follow(viewer, own(`SCP.TransportChannelRasta2.${name}`)), ["BadWaitingForInitialData"]);
  }
  for (const path of ["Point.PSamplingInterval", "Equipment.HardwareRevision", "OpcUaServer.SDI.InterfaceRevisionSDIGeneric"]) {
    assert.equal(await read(viewer, own(path)), "BadNoData");
  }
});

test("registered nodes can be read, the clock keeps notifying, and UserWritable follows the role", patient, async () => {
  const registered = await viewer.registerNodes([own("Point.SubsystemIdentification")]);
  assert.equal(await read(viewer, registered[0]), "W1");
  await viewer.unregisterNodes(registered);
  const times = await follow(viewer, "i=2258");
  await until(() => times.length > 3);
  assert.ok(times[3] > times[0]);
  const writable = own("SMI.logic.PreloadFile.UserWritable");
  assert.deepEqual([await read(viewer, writable), await read((await open("mdm")).session, writable)], [false, true]);
});

test("the point is found from the folders of the nodeset, and SMI from the point's identifier", patient, async () => {
  const n = eulynx;
  const point = await resolve(viewer, "ObjectsFolder", `/${n}:ProductGroupSet/${n}:PointProductGroupSet/${n}:Point`);
  assert.equal(String((await below(viewer, `ns=${n};i=5128`))[0].nodeId), String(point));
  assert.equal(await read(viewer, await resolve(viewer, point, `/${n}:FieldElementSpecificationRevision`)), "4.4 (0.A)");
  assert.equal(await read(viewer, await resolve(viewer, point, `/${n}:SCI_PDI/${n}:InterfaceRevisionSCIGeneric`)), "3.3 (1.A)");
  const [equipment] = await below(viewer, `ns=${n};i=5117`);
  assert.equal(await read(viewer, await resolve(viewer, equipment.nodeId, `/${n}:SerialNumber`)), "0042");
  assert.equal(await read(viewer, await resolve(viewer, `ns=${n};i=5002`, "/NamespaceVersion")), "4.3.1");
  assert.deepEqual((await below(viewer, await resolve(viewer, "ObjectsFolder", "/1:W1"))).map((r) => String(r.nodeId)), [own("SMI")]);

  const walk = async (nodeId, depth) => {
    assert.ok(depth < 12, "the tree has no end");
    for (const reference of await below(viewer, nodeId)) if (reference.nodeClass === 1) await walk(reference.nodeId, depth + 1);
  };
  await walk("ObjectsFolder", 0);

  const status = await follow(viewer, own("OpcUaServer.SMI.ConnectionStatus"));
  const mdm = await open("mdm");
  await (await SMI.of(mdm.session)).call("RegistrationsReady");
  await mdm.close();
  await until(() => status.length === 3);
  assert.deepEqual(status, [2, 3, 2]); // AvailableNotConnected, Connected
});

/** A relay that can lose its connections, with or without the point's learning of it. */
async function relay() {
  const link = { down: false, pairs: [] };
  const server = createServer((near) => {
    if (link.down) return near.resetAndDestroy();
    const far = connect(Number(site.endpoint.split(":")[1]), "127.0.0.1");
    for (const socket of [near, far]) socket.on("error", () => {});
    near.pipe(far, { end: false }).pipe(near);
    link.pairs.push({ near, far });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  link.address = `127.0.0.1:${server.address().port}`;
  link.lose = (noticed) => {
    link.down = true;
    for (const { near, far } of link.pairs) for (const socket of noticed ? [near, far] : [near]) socket.destroy();
  };
  link.close = () => server.close() && link.lose(true);
  return link;
}

test("a session outlives the loss of its connection, and loses no event", patient, async () => {
  const link = await relay();
  const options = { connectionStrategy: { maxRetry: 100, initialDelay: 200, maxDelay: 500 }, requestedSessionTimeout: 60_000 };
  const { session, close } = await open("viewer", { dial: link.address, options });
  try {
    const id = String(session.sessionId);
    const sides = await follow(session, own("Point"), constructEventFilter([`${eulynx}:CommandedPosition`]));
    for (const [i, [noticed, side]] of [[true, "left"], [false, "right"]].entries()) {
      const restored = once(session, "session_restored");
      link.lose(noticed);
      await throwTo(side);
      link.down = false;
      await restored;
      await until(() => sides.length > i);
    }
    assert.deepEqual([sides, String(session.sessionId)], [[1, 2], id]);
  } finally {
    link.down = false;
    await close().finally(link.close);
  }
});

test("an MDM whose connection was lost unnoticed is not locked out by its own session", patient, async () => {
  const link = await relay();
  const lost = await open("mdm", { dial: link.address, options: { requestedSessionTimeout: 600_000 } });
  try {
    await (await SMI.of(lost.session)).call("RegistrationsReady");
    const before = await read(viewer, own("SMI.ConnectedMDM"));
    link.lose(false);
    const { session, close } = await open("mdm");
    await (await SMI.of(session)).call("RegistrationsReady");
    const now = await read(viewer, own("SMI.ConnectedMDM"));
    await close();
    assert.ok(now && now !== before, `${before} is still registered`);
  } finally {
    link.close();
  }
});

test("subscriptions outlive a change of the machines", patient, async () => {
  const section = /^point:\n( .*\n)+/m.exec(await readFile(site.config, "utf8"))[0];
  const install = async (version, machines) => {
    const boots = await read(viewer, own("Point.Boots"));
    await writeFile(join(site.dir, "safety.yaml"), section.replace(/ +- \{drive.*\n/, (line) => line.repeat(machines)));
    await site.pointctl("pack", "safety.yaml", "--item", "safety", "--version", version, "-o", `${version}.tar`);
    await site.pointctl("sign", `${version}.tar`, "--key", "keys/manager.key");
    await site.pointctl("mdm", "update", "--config", ".", `${version}.tar`);
    await until(async () => (await read(viewer, own("Point.Boots"))) > boots);
  };
  const first = await follow(viewer, own("Point.PointMachine1.Position"));
  await install("2.0.0", 2);
  const second = await follow(viewer, own("Point.PointMachine2.Position"));
  await install("3.0.0", 1);
  await install("4.0.0", 2);
  await site.pointctl("interlocking", "--config", ".", "--safety", "4.0.0.tar", "move", "left");
  await until(() => first.at(-1) === 1 && second.at(-1) === 1);
  assert.deepEqual([first.includes("BadNodeIdUnknown"), second.includes("BadNodeIdUnknown")], [false, true]);
});
