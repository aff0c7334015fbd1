// Run these with `node --test`, once the package ghes-scim is installed.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withSandbox } from "ghes-scim";
import { push } from "./connector.js";

const ADA = { id: "e1", email: "ada@example.com", name: "Ada Lee" };

describe("the connector", { concurrency: true }, () => {
  test("gives a joiner a login", () =>
    withSandbox({ settings: { mode: "strict" } }, async (ghes) => {
      await push(ghes, ADA);
      assert.equal((await ghes.get("/api/v3/users/ada")).json().name, "Ada Lee");
    }));

  test("gives a rehire the same account back", () =>
    withSandbox({ seed: { accounts: [{ login: "ada", id: 7 }] } }, async (ghes) => {
      for (const active of [true, false, true]) await push(ghes, { ...ADA, active });
      assert.equal((await ghes.get("/api/v3/users/ada")).json().id, 7);
    }));

  for (const fault of [
    { status: 429, retryAfter: 1 },
    { status: 503, when: "after" },
  ]) {
    test(`tries a create again after a ${fault.status}`, () =>
      withSandbox(async (ghes) => {
        await ghes.addFault({ method: "POST", ...fault });
        await push(ghes, ADA);
        await ghes.assertState({ people: [{ id: "e1", userName: ADA.email, displayName: ADA.name }] });
      }));
  }
});
