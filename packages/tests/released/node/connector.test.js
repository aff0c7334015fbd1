import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { push } from "./connector.js";
import { sandbox } from "./sandbox.js";

const ADA = { id: "e1", email: "ada@example.com", name: "Ada Lee" };

describe("the connector", { concurrency: true }, () => {
  test("gives a joiner a login", async (context) => {
    const ghes = await sandbox(context, { settings: { mode: "strict" } });
    await push(ghes, ADA);
    assert.equal((await ghes.send("GET", "/api/v3/users/ada")).name, "Ada Lee");
  });

  test("gives a rehire the same account back", async (context) => {
    const ghes = await sandbox(context, { seed: { accounts: [{ login: "ada", id: 7 }] } });
    for (const active of [true, false, true]) await push(ghes, { ...ADA, active });
    assert.equal((await ghes.send("GET", "/api/v3/users/ada")).id, 7);
  });

  for (const fault of [
    { status: 429, retryAfter: 1 },
    { status: 503, when: "after" },
  ]) {
    test(`tries a create again after a ${fault.status}`, async (context) => {
      const ghes = await sandbox(context);
      await ghes.send("POST", "/_emulator/faults", { method: "POST", ...fault });
      await push(ghes, ADA);
      assert.equal((await ghes.send("GET", "/api/v3/scim/v2/Users")).totalResults, 1);
    });
  }
});
