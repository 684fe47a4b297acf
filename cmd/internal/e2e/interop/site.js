// A site from "pointctl init" with a built pointd, on loopback. BIN names the folder with both programs.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const BIN = process.env.BIN ?? "";
export const C_MODULE = await readFile(new URL("../../../../modules/built/c.wasm", import.meta.url));

/** Returns a port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/** A child process, and all that it has printed. */
export class Program {
  output = "";

  /** @param {string} path @param {string[]} args */
  constructor(path, args) {
    this.child = spawn(path, args);
    this.ended = once(this.child, "close");
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.on("data", (data) => {
        this.output += data;
        this.child.emit("output");
      });
    }
  }

  /** @param {string} text */
  async prints(text) {
    const failed = this.ended.then(() => Promise.reject(new Error(`it ended without "${text}":\n${this.output}`)));
    failed.catch(() => {});
    while (!this.output.includes(text)) await Promise.race([once(this.child, "output"), failed]);
  }

  /** @param {string} line */
  say(line) {
    this.child.stdin.write(`${line}\n`);
  }

  /** Gives the program its last line, and fails if the program does. @param {string} line */
  async finish(line) {
    this.child.stdin.end(`${line}\n`);
    const [code] = await this.ended;
    if (code !== 0) throw new Error(this.output);
  }

  async stop() {
    this.child.kill();
    await this.ended;
  }
}

export class Site {
  /** @type {Program[]} */
  #programs = [];

  /** @param {string} dir @param {number} port the OPC UA port */
  constructor(dir, port) {
    this.dir = dir;
    this.endpoint = `127.0.0.1:${port}`;
    this.config = join(dir, "point.yaml");
  }

  static async create() {
    const port = await freePort();
    const site = new Site(await mkdtemp(join(tmpdir(), "pointhost-")), port);
    await site.pointctl("init", ".", "--base-port", String(port - 2));
    return site;
  }

  /** @param {string[]} args */
  async pointctl(...args) {
    return (await promisify(execFile)(join(BIN, "pointctl"), args, { cwd: this.dir })).stdout;
  }

  /** Replaces the keys of the smi: section. @param {string[]} lines */
  async setSMI(...lines) {
    const text = await readFile(this.config, "utf8");
    await writeFile(this.config, text.replace(/^smi:\n( .*\n)+/m, `smi:\n${lines.map((line) => `  ${line}\n`).join("")}`));
  }

  /** @param {string} path @param {string[]} args */
  run(path, ...args) {
    const program = new Program(path, args);
    this.#programs.push(program);
    return program;
  }

  async startPoint() {
    await this.run(join(BIN, "pointd"), "--config", this.config).prints("pointd started");
  }

  startInterlocking() {
    return this.run(join(BIN, "pointctl"), "interlocking", "--config", this.config);
  }

  /** Returns a package that the site trusts. @param {string} version @param {Buffer} module */
  async signedLogic(version, module = C_MODULE) {
    const name = `logic-${version}.tar`;
    await writeFile(join(this.dir, "logic.wasm"), module);
    await this.pointctl("pack", "logic.wasm", "--version", version, "-o", name);
    for (const role of ["supplier", "manager"]) await this.pointctl("sign", name, "--key", `keys/${role}.key`);
    return readFile(join(this.dir, name));
  }

  /**
   * @param {"mdm" | "viewer"} client
   * @returns {import("./mdm.js").Credentials}
   */
  credentials(client) {
    const pki = join(this.dir, "pki");
    return { certificate: join(pki, `${client}.crt`), key: join(pki, `${client}.key`), server: join(pki, "point.crt"), folder: join(this.dir, client) };
  }

  async remove() {
    await Promise.all(this.#programs.map((program) => program.stop()));
    await rm(this.dir, { recursive: true });
  }
}
