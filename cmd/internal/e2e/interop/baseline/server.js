// node-opcua's FileType server, with one file at ns=1;s=File. It prints "ready" once it listens.
// Usage: node server.js PORT CERTIFICATE KEY FOLDER
import { X509Certificate } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { OPCUACertificateManager } from "node-opcua-certificate-manager";
import { installFileType } from "node-opcua-file-transfer";
import { OPCUAServer } from "node-opcua-server";

const [port, certificateFile, privateKeyFile, folder] = process.argv.slice(2);
/** @param {string} name */
const store = (name) => new OPCUACertificateManager({ rootFolder: join(folder, name), automaticallyAcceptUnknownCertificate: true });
const server = new OPCUAServer({
  host: "127.0.0.1",
  hostname: "127.0.0.1",
  port: Number(port),
  certificateFile,
  privateKeyFile,
  serverInfo: { applicationUri: /URI:([^,]+)/.exec(new X509Certificate(readFileSync(certificateFile)).subjectAltName ?? "")?.[1] },
  serverCertificateManager: store("applications"),
  userCertificateManager: store("users"),
});
await server.initialize();
const space = server.engine.addressSpace;
const file = space?.findObjectType("FileType")?.instantiate({ browseName: "File", nodeId: "s=File", organizedBy: space.rootFolder.objects });
const filename = join(folder, "upload.bin");
writeFileSync(filename, "");
installFileType(/** @type {Parameters<typeof installFileType>[0]} */ (file), { filename });
await server.start();
console.log("ready");
