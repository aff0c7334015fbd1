#!/usr/bin/env node
// Runs the binary of this platform, with our arguments, streams, signals and exit status.

const { spawn } = require("node:child_process");
const { constants } = require("node:os");
const { isatty } = require("node:tty");
const { findBinary } = require("../lib/binary.js");

/** @param {unknown} error */
function cannotRun(error) {
  console.error(`ghes-scim: ${error instanceof Error ? error.message : error}`);
  process.exit(2);
}

try {
  const child = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit" });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"])) {
    process.on(signal, () => {
      // A terminal sends its Ctrl-C to the binary too, which would take ours for a second one.
      if (signal !== "SIGINT" || !isatty(0)) child.kill(signal);
    });
  }
  child.on("error", cannotRun);
  child.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
} catch (error) {
  cannotRun(error);
}
