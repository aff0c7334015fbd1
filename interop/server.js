import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const TOKEN = "ghp_theInteropSuitesToken";
export const COMPANY = fileURLToPath(new URL("../config/example-company.json", import.meta.url));

/** Starts the binary for one test, on a directory that holds only the seed, and returns its origin. */
export async function start(context, ...flags) {
  return (await startProcess(context, ...flags)).origin;
}

/** Works like `start`, and also returns the process. */
export async function startProcess(context, ...flags) {
  const database = process.env.INTEROP_DATABASE ?? "sqlite::memory:";
  const settings = ["--listen", "127.0.0.1:0", "--database", database, "--token", TOKEN, "--log-level", "error"];
  const server = spawn(process.env.GHES_SCIM_BINARY, [...settings, ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  context.after(() => server.kill());
  const lines = createInterface(server.stdout);
  const [line] = await Promise.race([once(lines, "line"), once(lines, "close")]);
  const { origin } = new URL(line.split(" ").at(-1));
  await fetch(`${origin}/_emulator/reset`, { method: "POST", headers: { authorization: `Bearer ${TOKEN}` } });
  return { origin, server };
}

/** An RSA key and its certificate, which are also the files `key` and `certificate` in a folder for one test. */
export function keyPair(context) {
  const folder = mkdtempSync(`${tmpdir()}/idp-`);
  context.after(() => rmSync(folder, { recursive: true }));
  const command = "req -x509 -nodes -subj /CN=idp -keyout key -out certificate";
  execFileSync("openssl", command.split(" "), { cwd: folder, stdio: "ignore" });
  const read = (name) => readFileSync(`${folder}/${name}`, "utf8");
  return { folder, key: read("key"), certificate: read("certificate") };
}

export function user(name, changes = {}) {
  return {
    schemas: ["urn:ietf:params:scim:schemas:core:2.0:User"],
    externalId: `ext-${name}`,
    active: true,
    userName: `${name}@example.com`,
    name: { givenName: name, familyName: "Example" },
    displayName: name,
    emails: [{ value: `${name}@example.com`, type: "work", primary: true }],
    roles: [{ value: "user", primary: true }],
    ...changes,
  };
}
