// Starting a server, or finding one that runs.

const { spawn } = require("node:child_process");
const { createInterface } = require("node:readline");
const { findBinary } = require("./binary.js");
const { Client } = require("./client.js");
const { Sandbox } = require("./sandbox.js");

/**
 * @import * as api from "./index.js"
 * @import { Socket } from "node:net"
 */

// `exec` serves for as long as this program runs, and its input closes however our process ends.
const KEEPER = `const { GHES_URL, GHES_ADMIN_TOKEN, SCIM_CA_CERT } = process.env;
console.log(JSON.stringify({ GHES_URL, GHES_ADMIN_TOKEN, SCIM_CA_CERT }));
process.stdin.resume();`;

/** @implements {api.Server} */
class Server extends Client {
  /**
   * @param {NodeJS.ProcessEnv} variables Those that `exec` sets.
   * @param {() => Promise<void>} stop
   */
  constructor({ GHES_URL = "", GHES_ADMIN_TOKEN, SCIM_CA_CERT }, stop = async () => {}) {
    if (!/^https?:\/\//.test(GHES_URL)) throw new Error("GHES_URL must start with http:// or https://.");
    if (!GHES_ADMIN_TOKEN) {
      throw new Error("GHES_URL names a server, so GHES_ADMIN_TOKEN must have one of its admin tokens.");
    }
    super(GHES_URL, GHES_ADMIN_TOKEN, SCIM_CA_CERT || undefined);
    this.stop = stop;
  }

  /**
   * @template T
   * @param {api.SandboxArguments<T>} given
   */
  async withSandbox(...given) {
    const [options, test] = given.length === 1 ? [{}, given[0]] : given;
    if (typeof test !== "function") throw new TypeError("The last argument of withSandbox must be the test.");
    return Sandbox.use(this, options, test);
  }
}

/** @type {typeof api.start} */
async function start(...flags) {
  const child = spawn(findBinary(), ["exec", ...flags, "--", process.execPath, "--eval", KEEPER], {
    // A debugger or a loader for the tests is of no use to the keeper.
    env: { ...process.env, NODE_OPTIONS: "" },
    // In a session of its own, it outlasts a Ctrl-C until the tests have cleaned up.
    detached: process.platform !== "win32",
  });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (log += text));
  child.on("error", (error) => (log += error.message));
  const closed = new Promise((resolve) => child.on("close", resolve));
  /** @type {string} */
  const line = await new Promise((resolve) => {
    createInterface(child.stdout).once("line", resolve);
    closed.then(() => resolve(""));
  });
  if (!line.startsWith("{")) throw new Error(`The server did not start. ${log.trim()}`);

  process.stderr.write(log);
  child.stderr.removeAllListeners("data").on("data", (text) => process.stderr.write(text));
  // A server that nobody stops must not keep the tests from ending.
  const handles = [child, .../** @type {Socket[]} */ ([child.stdin, child.stdout, child.stderr])];
  for (const handle of handles) handle.unref();
  return new Server(JSON.parse(line), async () => {
    for (const handle of handles) handle.ref();
    child.stdin.destroy();
    await closed;
  });
}

module.exports = { Server, start };
