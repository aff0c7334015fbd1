import assert from "node:assert/strict";
import { test } from "node:test";
import { checker } from "./description.js";
import { COMPANY, start, TOKEN } from "./server.js";

test("the control API's replies fit its own description", async (context) => {
  const origin = await start(context, "--seed", COMPANY);
  const send = (method, path, body) =>
    fetch(origin + path, { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${TOKEN}` } });
  const check = checker(await (await send("GET", "/_emulator/openapi.json")).json());
  await send("POST", "/scim/v2/Users", { userName: "ada" });
  for (const [method, endpoint, status, body] of [
    ["GET", "health", 200],
    ["GET", "state", 200],
    ["POST", "accounts", 201, { login: "local" }],
    ["POST", "accounts", 409, { login: "local" }],
    ["GET", "accounts", 200],
    ["POST", "sign-in", 200, { nameId: "ada.lee@example.com" }],
    ["POST", "sign-in", 200, { nameId: "nobody" }],
    ["POST", "faults", 201, { status: 503 }],
    ["GET", "faults", 200],
    ["GET", "requests", 200],
    ["GET", "requests?format=har", 200],
    ["GET", "findings", 200],
    ["PUT", "state", 204, {}],
  ]) {
    const reply = await send(method, `/_emulator/${endpoint}`, body);
    assert.equal(reply.status, status, endpoint);
    check(method, `/_emulator/${endpoint.split("?")[0]}`, status, status === 204 ? null : await reply.json());
  }
});
