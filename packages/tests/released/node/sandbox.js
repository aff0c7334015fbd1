// Gives each test a GHES of its own. Run the tests with `ghes-scim exec -- node --test`.

/**
 * @typedef {{rule: string, level: string, advice: string, example: {message: string}}} Summary
 * @typedef {{findings: Summary[], notes: Summary[], unfiredFaults: {description: string}[]}} Results
 */

/**
 * Creates a sandbox. The test fails on any finding or note. Give `scimUrl` and `token` to the connector under test.
 * @param {import("node:test").TestContext} context
 * @param {{seed?: object, settings?: object}} options
 */
export async function sandbox(context, options = {}) {
  const url = process.env.GHES_URL ?? "";
  const created = await client(url, process.env.GHES_ADMIN_TOKEN ?? "")("POST", "/_emulator/sandboxes", options);
  /** @type {{id: string, token: string, scimUrl: string}} */
  const { id, token, scimUrl } = created;
  const send = client(url, token);
  context.after(async () => {
    const report = await send("GET", "/_emulator/findings");
    await send("DELETE", `/_emulator/sandboxes/${id}`);
    const problems = [report.beforeReset, report].flatMap(describe);
    // Node shows only a test's first error, so the problems are printed as well as thrown.
    for (const problem of problems) context.diagnostic(problem);
    if (problems.length) throw new Error(problems.join("\n"));
  });
  return { url, scimUrl, token, send };
}

/** @param {Results} results */
function describe({ findings, notes, unfiredFaults }) {
  return [
    ...[...findings, ...notes].map((it) => `${it.rule} (${it.level}): ${it.example.message} ${it.advice}`),
    ...unfiredFaults.map((it) => `A fault never fired: ${it.description}.`),
  ];
}

/**
 * Returns a function that sends a request, throws if it fails, and returns the reply's JSON.
 * @param {string} url
 * @param {string} token
 * @returns {(method: string, path: string, body?: object) => Promise<any>}
 */
function client(url, token) {
  // With a User-Agent of its own, what the test sends is not taken for the connector's traffic.
  const headers = { authorization: `Bearer ${token}`, "user-agent": "the-test" };
  return async (method, path, body) => {
    const reply = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`${method} ${path} got ${reply.status}: ${text}`);
    return text ? JSON.parse(text) : undefined;
  };
}
