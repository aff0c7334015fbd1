import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { sandbox } from "./sandbox.js";

const USERS = "/api/v3/scim/v2/Users";
const ADA = {
  schemas: ["urn:ietf:params:scim:schemas:core:2.0:User"],
  externalId: "e1",
  userName: "ada@example.com",
  displayName: "Ada Lee",
  active: true,
  emails: [{ value: "ada@example.com", type: "work", primary: true }],
};

describe("a connector", { concurrency: true }, () => {
  test("gives a user a login", async (context) => {
    const ghes = await sandbox(context, { settings: { mode: "strict" } });
    assert.equal((await ghes("POST", USERS, ADA)).status, 201);
    assert.equal((await ghes("GET", "/api/v3/users/ada")).status, 200);
  });

  test("adopts a local account", async (context) => {
    const ghes = await sandbox(context, { seed: { accounts: [{ login: "ada", id: 7 }] } });
    assert.equal((await ghes("POST", USERS, ADA)).status, 201);
    assert.equal((await (await ghes("GET", "/api/v3/users/ada")).json()).id, 7);
  });
});
