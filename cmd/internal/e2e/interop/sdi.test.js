// node-opcua as a diagnostic client. The names and numbers are those of the EULYNX model, and every node is found by browsing.
import assert from "node:assert/strict";
import { on } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { AttributeIds, BrowseDirection, DataType, NodeClass, TimestampsToReturn, constructEventFilter } from "node-opcua-client";
import { openSession } from "./mdm.js";
import { Site } from "./site.js";

const EULYNX = "http://twin.eulynx.eu/generic";

/** Returns every node below a node, by its path. */
async function walk(session, nodeId, path = "", found = new Map()) {
  const { references } = await session.browse({
    nodeId, referenceTypeId: "HasChild", includeSubtypes: true, browseDirection: BrowseDirection.Forward, resultMask: 63,
  });
  for (const reference of references) {
    const below = `${path}/${reference.browseName.name}`;
    found.set(below, reference);
    await walk(session, reference.nodeId, below, found);
  }
  return found;
}

async function browseModel(session, namespace) {
  const nodes = new Map();
  for (const reference of (await session.browse("ObjectsFolder")).references) {
    if (reference.browseName.namespaceIndex !== namespace) continue;
    nodes.set(reference.browseName.name, reference);
    await walk(session, reference.nodeId, reference.browseName.name, nodes);
  }
  return nodes;
}

test("a foreign client browses SDI, reads it, and receives a turn event", { timeout: 180_000 }, async (t) => {
  const site = await Site.create();
  let close = async () => {};
  t.after(() => close().finally(() => site.remove()));
  await site.startPoint();
  const opened = await openSession(site.credentials("viewer"), { dial: site.endpoint });
  const { session } = opened;
  close = opened.close;
  const ns = (await session.readNamespaceArray()).indexOf(EULYNX);
  const nodes = await browseModel(session, ns);
  const attribute = async (nodeId, attributeId) => (await session.read({ nodeId, attributeId })).value.value;
  const read = (path) => attribute(nodes.get(path).nodeId, AttributeIds.Value);

  for (const [path, number, name] of [
    ["Point", 1095, "PointType"], ["Point/PointMachine1", 1091, "PointMachineType"], ["Equipment", 1003, "EquipmentType"],
    ["SCP", 1250, "SCP_Type"], ["SCP/SCI_PDI", 1161, "SCI_P_PDI_Type"], ["SCP/TransportChannelRasta2", 1247, "TransportChannelRastaType"],
    ["OpcUaServer/SMI/logic", 1052, "ConfigurationItemType"],
  ]) {
    const type = nodes.get(path).typeDefinition;
    assert.deepEqual([type.namespace, type.value, (await attribute(type, AttributeIds.BrowseName)).name], [ns, number, name]);
  }

  const variables = [...nodes].filter(([, node]) => node.nodeClass === NodeClass.Variable);
  assert.ok(variables.length > 50, `${variables.length} variables`);
  for (const [path, { nodeId }] of variables) {
    const { statusCode } = await session.read({ nodeId, attributeId: AttributeIds.Value });
    const mayLackAValue = /N_missed|T_drift|PSamplingInterval|RevisionSDI|RevisionSCISpecific|^Equipment\/(Manufactur|Serial|Hardware)/;
    assert.ok(statusCode.isGood() || mayLackAValue.test(path), `${path}: ${statusCode.name}`);
    assert.equal(await attribute(nodeId, AttributeIds.UserAccessLevel), 1, `${path} is read-only`);
  }
  const position = nodes.get("Point/Position").nodeId;
  const written = await session.write({ nodeId: position, attributeId: AttributeIds.Value, value: { value: { dataType: DataType.Int32, value: 1 } } })
    .then((status) => status.name, (error) => error.message);
  assert.match(written, /BadNotWritable|BadServiceUnsupported/);
  const { fields } = await attribute(await attribute(position, AttributeIds.DataType), AttributeIds.DataTypeDefinition);
  assert.deepEqual(fields.map((field) => field.name), ["Unknown", "Left", "Right", "NoEndpostion", "UnintendedPosition"]);
  assert.equal(await read("Point/SubsystemIdentification"), "W1");
  assert.equal(await read("Point/Position"), 2);

  const subscription = await session.createSubscription2({ requestedPublishingInterval: 50, requestedMaxKeepAliveCount: 100, requestedLifetimeCount: 6000, publishingEnabled: true });
  const filter = constructEventFilter(["EventType", ...["CommandedPosition", "FailureReason", "IsEndPositionReached", "TurnTime"].map((name) => `${ns}:${name}`)]);
  const item = await subscription.monitor({ nodeId: nodes.get("Point").nodeId, attributeId: AttributeIds.EventNotifier }, { filter, queueSize: 10 }, TimestampsToReturn.Both);
  const events = on(item, "changed");
  const interlocking = site.startInterlocking();
  while ((await read("SCP/SCI_PDI/Connectionstatus")) !== 5) await sleep(50); // ActiveEstablished
  assert.equal(await read("Point/OperationStatus"), 6); // Operational
  await interlocking.finish("move left");

  const [type, side, failure, reached, millis] = (await events.next()).value[0].map((variant) => variant.value);
  assert.deepEqual([type.namespace, type.value, side, failure, reached], [ns, 1123, 1, 0, true]);
  assert.ok(millis >= 900 && millis < 6000, `a throw of 1 s took ${millis} ms`);
  assert.equal(await read("Point/Position"), 1);
  assert.deepEqual(await read("Point/TurnCounter"), [0, 1]);
  t.diagnostic(`${nodes.size} nodes, ${variables.length} variables, a turn of ${millis} ms`);
});
