// The package's entry point, and the server that a process's tests share.

// These stay real under a runner's fake timers.
const { clearTimeout, setTimeout } = require("node:timers");
const { Server, start } = require("./server.js");

/** @import * as api from "./index.js" */

// Jest loads this module anew for each file of tests in one process, so idle servers would pile up.
const IDLE_MS = 2000;

/** @type {Promise<api.Server> | undefined} */
let shared;
let users = 0;
/** @type {NodeJS.Timeout | undefined} */
let idleTimer;

/** @type {typeof api.withSandbox} */
async function withSandbox(...given) {
  if (process.env.GHES_URL) return new Server(process.env).withSandbox(...given);
  clearTimeout(idleTimer);
  users++;
  try {
    shared ??= start();
    return await (await shared).withSandbox(...given);
  } finally {
    if (--users === 0) idleTimer = setTimeout(stopShared, IDLE_MS).unref();
  }
}

function stopShared() {
  // Whoever asked for a server that did not start has been told so.
  shared?.then((server) => server.stop()).catch(() => {});
  shared = undefined;
}

module.exports = { start, withSandbox };
