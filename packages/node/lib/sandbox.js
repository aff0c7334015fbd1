// One test's own GHES, and what is checked at its end.

const { Client, control, jsonOf } = require("./client.js");

/**
 * @import * as api from "./index.js"
 * @typedef {{rule: string, level: string, advice: string, example: Record<string, string>}} Summary
 * @typedef {{findings: Summary[], notes: Summary[], unfiredFaults: {description: string}[]}} Results
 * @typedef {Results & {beforeReset: Results}} Report
 * @typedef {{id: string, token: string, scimUrl: string, warnings?: string[]}} Created
 */

// A test may stand at a breakpoint for this long.
const TTL_SECONDS = 3600;

/** @implements {api.Sandbox} */
class Sandbox extends Client {
  /** @type {Set<string>} */
  #expected = new Set();

  /**
   * @param {api.Client} server
   * @param {Created} created
   */
  constructor(server, { id, token, scimUrl }) {
    super(server.url, token, server.caCert);
    this.id = id;
    this.scimUrl = scimUrl;
  }

  /**
   * Runs `test` with a new sandbox, and then deletes that and throws its problems.
   * @template T
   * @param {api.Client} server
   * @param {api.SandboxOptions} options
   * @param {api.Test<T>} test
   * @returns {Promise<T>}
   */
  static async use(server, options, test) {
    /** @type {Created} */
    const created = await control(server, "POST", "sandboxes", { ttl: TTL_SECONDS, ...options });
    for (const warning of created.warnings ?? []) process.emitWarning(warning);
    const sandbox = new Sandbox(server, created);
    const [outcome] = await Promise.allSettled([(async () => test(sandbox))()]);
    const problems = (await sandbox.#close()).join("\n");
    if (outcome.status === "fulfilled") {
      if (problems) throw new Error(problems);
      return outcome.value;
    }
    // A finding is often why the test failed. Its own error stays as it is, since the runner may show a diff.
    if (problems) console.error(problems);
    throw outcome.reason;
  }

  /** @type {api.Sandbox["addFault"]} */
  async addFault(fault) {
    await control(this, "POST", "faults", fault);
  }

  /** @type {api.Sandbox["expectFinding"]} */
  expectFinding(rule) {
    this.#expected.add(rule);
  }

  /** @type {api.Sandbox["assertState"]} */
  async assertState(expected, { accept = [], groupName = "{}" } = {}) {
    const query = new URLSearchParams({ groupName, ...(accept.length ? { accept: String(accept) } : {}) });
    /** @type {{count: number, differences: {message: string, advice: string}[], unchecked: string[]}} */
    const { count, differences, unchecked } = await control(this, "POST", `differences?${query}`, expected);
    const lines = differences.map((it) => `${it.message} ${it.advice}`);
    if (count) throw new Error([`Differences from the expected state: ${count}`, ...lines].join("\n"));
    return unchecked;
  }

  /** @type {api.Sandbox["problems"]} */
  async problems() {
    return this.#problems(await this.#report());
  }

  /** Deletes the sandbox, and returns its problems. */
  async #close() {
    const report = await this.#report();
    const problems = this.#problems(report);
    if (this.#expected.size && !problems.length) {
      // Expected findings must not fail the server's report. `all` also clears those from before a reset.
      const { findings, notes } = report.beforeReset;
      await control(this, "DELETE", `findings?all=${findings.length + notes.length > 0}`);
    }
    await control(this, "DELETE", `sandboxes/${this.id}`);
    return problems;
  }

  /** @returns {Promise<Report>} */
  async #report() {
    const reply = await this.get("/_emulator/findings");
    if (reply.status === 401) {
      throw new Error("The sandbox cannot be checked. It was deleted, or had no request for its whole ttl.");
    }
    return jsonOf(reply, "GET /_emulator/findings");
  }

  /** @param {Report} report */
  #problems(report) {
    const parts = [report.beforeReset, report];
    const found = parts.flatMap((part) => [...part.findings, ...part.notes]);
    const missing = [...this.#expected].filter((rule) => !found.some((it) => it.rule === rule));
    return [
      ...found.filter((it) => !this.#expected.has(it.rule)).map(describe),
      ...parts.flatMap((part) => part.unfiredFaults).map((it) => `A fault never fired: ${it.description}.`),
      ...missing.map((rule) => `The test expects ${rule}, but no request had that finding or note.`),
    ];
  }
}

/** @param {Summary} summary */
function describe({ rule, level, advice, example: { method, path, message } }) {
  return `${rule} (${level}): ${method} ${path}: ${message}\n  Change: ${advice}`;
}

module.exports = { Sandbox };
