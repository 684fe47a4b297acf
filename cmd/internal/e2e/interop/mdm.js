// A foreign MDM on node-opcua. It knows only what docs/smi.md says, and finds every node by browsing.
import { X509Certificate } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import { OPCUACertificateManager } from "node-opcua-certificate-manager";
import {
  AttributeIds, ClientReverseConnect, DataType, MessageSecurityMode, OPCUAClient, SecurityPolicy,
  TimestampsToReturn, makeBrowsePath,
} from "node-opcua-client";

const NAMESPACE = "urn:pointhost:smi:1";
export const ITEMS = ["logic", "safety", "config", "trust"];

/**
 * @typedef {import("node-opcua-client").ClientSession} Session
 * @typedef {import("node-opcua-client").NodeId} NodeId
 * @typedef {object} Credentials
 * @property {string} certificate the MDM's certificate file
 * @property {string} key its private key
 * @property {string} server the server's certificate file, which is all that the MDM trusts
 * @property {string} folder where node-opcua may keep its certificate store
 */

/** @param {string} file */
const certificateIn = (file) => new X509Certificate(readFileSync(file));

/** @param {X509Certificate} certificate */
export const uriOf = (certificate) => /URI:([^,]+)/.exec(certificate.subjectAltName ?? "")?.[1];

/**
 * Opens an encrypted session, by dialling an address or by waiting at one.
 * @param {Credentials} credentials
 * @param {{dial?: string, listen?: string, listening?: () => Promise<void>, policy?: SecurityPolicy,
 *   options?: import("node-opcua-client").OPCUAClientOptions}} how
 * @returns {Promise<{session: Session, close: () => Promise<void>}>}
 */
export async function openSession(credentials, how) {
  const server = certificateIn(credentials.server);
  const store = new OPCUACertificateManager({
    rootFolder: credentials.folder, automaticallyAcceptUnknownCertificate: false, disableFileWatchers: true,
  });
  await store.initialize();
  await store.trustCertificate(server.raw);
  const client = OPCUAClient.create({
    applicationUri: uriOf(certificateIn(credentials.certificate)),
    certificateFile: credentials.certificate,
    privateKeyFile: credentials.key,
    clientCertificateManager: store,
    serverCertificate: how.listen ? server.raw : undefined, // when dialling, it is fetched and then checked
    securityMode: MessageSecurityMode.SignAndEncrypt,
    securityPolicy: how.policy ?? SecurityPolicy.Basic256Sha256,
    endpointMustExist: false,
    connectionStrategy: { maxRetry: 0 },
    ...how.options,
  });
  const listener = how.listen ? new ClientReverseConnect(`opc.tcp://${how.listen}`) : undefined;
  if (listener) {
    await listener.start();
    await Promise.all([client.connectReverse(listener, { serverUri: uriOf(server) }), how.listening?.()]);
  } else {
    await client.connect(`opc.tcp://${how.dial}`);
  }
  const session = await client.createSession();
  const close = async () => {
    await client.disconnect();
    await listener?.stop();
    await store.dispose();
  };
  return { session, close };
}

/**
 * @param {Session} session
 * @param {NodeId | string} from
 * @param {string} path a relative path, such as "/2:SMI"
 */
export async function resolve(session, from, path) {
  const result = await session.translateBrowsePath(makeBrowsePath(from, path));
  if (!result.targets?.length) throw new Error(`${path}: ${result.statusCode.name}`);
  return result.targets[0].targetId;
}

/**
 * Calls a method, and throws the name of a bad status.
 * @param {Session} session
 * @param {NodeId} objectId
 * @param {NodeId} methodId
 * @param {import("node-opcua-client").VariantOptions[]} inputArguments
 */
async function call(session, objectId, methodId, ...inputArguments) {
  const result = await session.call({ objectId, methodId, inputArguments });
  if (!result.statusCode.isGood()) throw new Error(result.statusCode.name);
  return result.outputArguments?.[0]?.value;
}

/**
 * Returns a function that writes the whole of a FileType object.
 * @param {Session} session
 * @param {NodeId} file
 * @returns {Promise<(data: Buffer, chunk: number) => Promise<void>>}
 */
export async function writerOf(session, file) {
  const [open, write, close] = await Promise.all(["/Open", "/Write", "/Close"].map((path) => resolve(session, file, path)));
  return async (data, chunk) => {
    const writeAndErase = { dataType: DataType.Byte, value: 6 };
    const handle = { dataType: DataType.UInt32, value: await call(session, file, open, writeAndErase) };
    for (let at = 0; at < data.length; at += chunk) {
      await call(session, file, write, handle, { dataType: DataType.ByteString, value: data.subarray(at, at + chunk) });
    }
    await call(session, file, close, handle);
  };
}

/** The SMI object of a point. Paths below it are written like "logic/PreloadState". */
export class SMI {
  /** Every change that the subscription has delivered and that `until` has not yet taken. @type {string[]} */
  #changes = [];
  #events = new EventEmitter();

  /** @param {Session} session @param {number} namespace */
  constructor(session, namespace) {
    this.session = session;
    this.namespace = namespace;
  }

  /** @param {Session} session */
  static async of(session) {
    return new SMI(session, (await session.readNamespaceArray()).indexOf(NAMESPACE));
  }

  /** @param {string} path */
  node(path) {
    const names = ["SMI", ...path.split("/").filter(Boolean)];
    return resolve(this.session, "ObjectsFolder", names.map((name) => `/${this.namespace}:${name}`).join(""));
  }

  /** @param {NodeId} nodeId @param {AttributeIds} attributeId */
  async #attribute(nodeId, attributeId = AttributeIds.Value) {
    const { statusCode, value } = await this.session.read({ nodeId, attributeId });
    if (!statusCode.isGood()) throw new Error(`${nodeId}: ${statusCode.name}`);
    return value.value;
  }

  /**
   * Returns a function that gives a variable's value its name, if its type is an enumeration.
   * @param {NodeId} nodeId
   * @returns {Promise<(value: number | string | boolean) => string>}
   */
  async #namer(nodeId) {
    const type = await this.#attribute(nodeId, AttributeIds.DataType);
    if (type.namespace === 0) return String;
    const names = await this.#attribute(await resolve(this.session, type, ".EnumStrings"));
    return (value) => names[Number(value)].text;
  }

  /** @param {string} path */
  async read(path) {
    const nodeId = await this.node(path);
    return (await this.#namer(nodeId))(await this.#attribute(nodeId));
  }

  /** @param {string} path */
  async call(path) {
    await call(this.session, await this.node(path.replace(/[^/]*$/, "")), await this.node(path));
  }

  /** @param {string} item */
  async writer(item) {
    return writerOf(this.session, await this.node(`${item}/PreloadFile`));
  }

  /** Subscribes to the states, and sends Registrations_Ready. */
  async register() {
    const subscription = await this.session.createSubscription2({ requestedPublishingInterval: 10, publishingEnabled: true });
    const paths = [...ITEMS.flatMap((item) => [`${item}/PreloadState`, `${item}/ActivationState`]), "UpdateInitState", "OperationState"];
    for (const path of paths) {
      const nodeId = await this.node(path);
      const name = await this.#namer(nodeId);
      const item = await subscription.monitor({ nodeId }, { samplingInterval: 0, queueSize: 100 }, TimestampsToReturn.Both);
      item.on("changed", (change) => {
        this.#changes.push(`${path} ${name(change.value.value)}`);
        this.#events.emit("change");
      });
    }
    await this.until("OperationState NotMaintenance"); // the last of the initial values
    await this.call("RegistrationsReady");
  }

  /**
   * Returns the changes up to and including the given one.
   * @param {string} change such as "logic/PreloadState Preloading"
   */
  async until(change) {
    const signal = AbortSignal.timeout(60_000);
    while (!this.#changes.includes(change)) {
      await once(this.#events, "change", { signal }).catch(() => {
        throw new Error(`no "${change}" after: ${this.#changes.join(", ")}`);
      });
    }
    return this.#changes.splice(0, this.#changes.indexOf(change) + 1);
  }
}
