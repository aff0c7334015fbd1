// These tests check in a browser that the inspector tells the truth. browser.test.js takes a tour of it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { assertInOrder, identityProvider, inspect, patch, replace, USERS } from "./inspection.js";
import { COMPANY, startProcess, TOKEN, user } from "./server.js";

const REAL_GHES = "https://ghes.example.com";

test("each tab keeps its directory", async (context) => {
  const { origin, page, json, follow, sees } = await inspect(context);
  const { id, token } = await json("POST", "/_emulator/sandboxes", { seed: { users: [{ userName: "only.here" }] } });
  await follow("Sandboxes");
  await follow(id);
  await follow("Faults");
  const second = await page.context().newPage();
  await second.goto(`${origin}/_emulator/ui/users`);
  await second.getByText("No user has been provisioned").waitFor();
  assert.equal(await second.getByText("This is the sandbox").count(), 0);

  await page.getByLabel("Status").fill("503");
  await page.getByRole("button", { name: "Add fault" }).click();
  await page.getByRole("button", { name: "Remove" }).waitFor();
  const faults = async (token) =>
    (await json("GET", "/_emulator/faults", undefined, { authorization: `Bearer ${token}` })).faults.length;
  assert.deepEqual([await faults(token), await faults(TOKEN)], [1, 0]);
  await page.getByRole("button", { name: "Remove" }).click();
  await sees("No fault is waiting");
  await follow("Users");
  await sees("only.here");
  await sees(`This is the sandbox ${id}`);
});

test("a refused PATCH shows its cause first, and that nothing changed", async (context) => {
  const { page, send, json, visit, text } = await inspect(context);
  const { id } = await json("POST", USERS, user("ada"));
  const body = patch({ op: "Replace", path: "active", value: "False" }, { op: "remove", path: "userName" });
  const reply = await send("PATCH", `${USERS}/${id}`, body);
  assert.equal(reply.status, 400);
  await visit("requests/2");
  assert.ok((await page.locator(".finding .badge.warn").count()) > 0);
  assertInOrder(await text(), (await reply.json()).detail, "Nothing was changed.", "Meaning");
  assert.doesNotMatch(await text(), /Accepted/);
});

test("sign-ins and the examples of findings outlast 1,000 requests", async (context) => {
  const idp = identityProvider(context);
  const { origin, page, json, visit, follow, sees, text, fillJournal } = await inspect(context, ...idp.flags);
  await json("POST", USERS, user("ada", { displayName: "Ada Lee", title: "Dr" }));
  assert.equal(await idp.attempt(origin, "ada@example.com"), 200);
  assert.equal(await idp.attempt(origin, "stranger@example.com"), 403);
  assert.equal(await idp.post(origin, "nonsense"), 400);
  await fillJournal();

  await visit("sign-ins");
  await page.getByRole("link", { name: "Ada Lee" }).waitFor();
  assertInOrder(
    await text(),
    "400",
    "403",
    "stranger@example.com",
    "not provisioned",
    "200",
    "Ada Lee",
    "until a reset or a restart",
  );
  await follow("The sign-in is refused");
  await page.locator("#check-identity").getByText("stranger@example.com").waitFor();

  await visit("findings");
  await page.locator("#unknown-attribute").click();
  await follow("POST /Users");
  await sees("title is not stored by GHES.");
  await visit("requests");
  await sees("older requests have left the journal");
});

test("the badge says when the page is not live", async (context) => {
  const { server, page, send, json, visit } = await inspect(context);
  const badge = (text) => page.locator("#connection").getByText(text, { exact: true }).waitFor();
  await json("GET", USERS);
  await page.locator("#request-1").selectText();
  await badge("Paused while text is selected");
  await page.evaluate(() => getSelection().removeAllRanges());
  await badge("Live");

  server.kill("SIGSTOP");
  await badge("Offline").finally(() => server.kill("SIGCONT"));
  await badge("Live");

  const { id } = await json("POST", "/_emulator/sandboxes", {});
  await visit(`sandboxes/${id}/`);
  await badge("Live");
  await send("DELETE", `/_emulator/sandboxes/${id}`);
  await badge("Sandbox deleted or expired");
});

test("the curl command sends the same request, or has a warning", async (context) => {
  const { origin, page, send, json, visit, text } = await inspect(context, "--base-url", REAL_GHES);
  const newest = async () => (await json("GET", "/_emulator/requests")).requests.at(-1);
  const essence = ({ method, path, status, findings, request }) => [method, path, status, findings, request.body];
  const basic = `Basic ${btoa(`ada:${TOKEN}`)}`;
  for (const headers of [{}, { authorization: "Bearer wrong" }, { authorization: basic }]) {
    await fetch(origin + USERS, { headers });
    const sent = await newest();
    await visit(`requests/${sent.id}`);
    const command = await page.locator("pre", { hasText: "curl" }).innerText();
    assert.ok(command.includes(origin + USERS) && !command.includes(REAL_GHES), command);
    execFileSync("sh", ["-c", command], { env: { ...process.env, TOKEN, no_proxy: "*" }, stdio: "ignore" });
    const repeated = await newest();
    assert.deepEqual([repeated.id, ...essence(repeated)], [sent.id + 1, ...essence(sent)]);
  }
  for (const [body, warning] of [
    [user("ada", { title: "x".repeat(70_000) }), "The body was cut"],
    ['{"password": "hunter2"', "The body was withheld"],
    [user("ben", { password: "hunter2" }), "Secrets were removed"],
  ]) {
    await send("POST", USERS, body);
    await visit(`requests/${(await newest()).id}`);
    assertInOrder(await text(), "this is not exactly the same request", warning, "curl");
  }
});

test("Try a sign-in says where it leads", async (context) => {
  const { flags } = identityProvider(context);
  const { origin, page, json, visit, sees } = await inspect(context, "--base-url", REAL_GHES, ...flags);
  const target = (name) => page.getByRole("link", { name, exact: true }).evaluate((link) => link.href);
  await visit("sign-ins");
  assert.equal(await target("Try a sign-in"), `${origin}/sso`);
  await sees(`sends its response to ${REAL_GHES}/saml/consume`);

  await visit(`sandboxes/${(await json("POST", "/_emulator/sandboxes", {})).id}/sign-ins`);
  assert.equal(await target("Try a sign-in in the main directory"), `${origin}/sso`);
  await sees("reach the main directory and not this sandbox");
});

test("a person's page says what happened to them", async (context) => {
  const idp = identityProvider(context);
  const { origin, page, send, json, follow, text } = await inspect(context, "--seed", COMPANY, ...idp.flags);
  const name = { givenName: "José", familyName: "García" };
  const { id } = await json("POST", USERS, user("pepe", { name, displayName: "Pepe G." }));
  const [engineering] = (await json("GET", "/api/v3/scim/v2/Groups")).Resources;
  const join = patch({ op: "add", path: "members", value: [{ value: id }] });
  await json("PATCH", `/api/v3/scim/v2/Groups/${engineering.id}`, join);
  await json("PUT", "/api/v3/orgs/acme/teams/release-managers/memberships/pepe", {});
  assert.equal(await idp.attempt(origin, "pepe@example.com"), 200);
  await json("PATCH", `${USERS}/${id}`, replace("userName", "jose@example.com"));
  assert.equal(await idp.attempt(origin, "pepe@example.com"), 403);
  assert.equal((await send("POST", USERS, user("jose"))).status, 409);

  await follow("Users");
  await page.getByRole("searchbox").fill("jose garcia");
  await page.keyboard.press("Enter");
  await page.getByText("1–1 of 1").waitFor();
  await follow("jose@example.com");
  await page.getByRole("heading", { name: "Pepe G." }).waitFor();
  const reasons = ["On platform through the group Engineering", "Added to release-managers by hand"];
  assertInOrder(await text(), "Former logins", "pepe", "acme", ...reasons);
  const history = ["409", "The sign-in is refused", "PATCH /Users", "external_identity.update", "Signed in as pepe"];
  const earlier = ["PUT", "team.add_member", "PATCH /Groups", "POST /Users", "external_identity.provision"];
  assertInOrder(await text(), "History", ...history, ...earlier);

  await follow("Engineering");
  await page.getByRole("heading", { name: "Engineering" }).waitFor();
  assertInOrder(await text(), "Pepe G.", "History", "PATCH /Groups", "external_group.add_member", "Pepe G.");
});

test("a live update does not swallow a click", async (context) => {
  const { page, json, visit } = await inspect(context);
  await json("GET", USERS);
  await visit("requests");
  await page.locator("#request-1").hover();
  await page.mouse.down();
  await json("GET", USERS);
  await page.waitForResponse((response) => response.request().resourceType() === "fetch");
  await sleep(300);
  await page.mouse.up();
  await page.waitForURL(/requests\/1$/);
});

test("a long name keeps every column in view at 900 pixels", async (context) => {
  const { origin, page, json, visit, sees, text } = await inspect(context, "--seed", COMPANY);
  const long = "Wolfeschlegelsteinhausenbergerdorff".repeat(5);
  const names = { userName: `ada@${long}.example.com`, displayName: long, externalId: long };
  const { id } = await json("POST", USERS, user("ada", names));
  const group = { displayName: long, externalId: long, members: [{ value: id }] };
  await json("POST", "/api/v3/scim/v2/Groups", { schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"], ...group });
  await json("PUT", "/api/v3/orgs/acme/memberships/ada", {});
  await json("POST", "/api/v3/orgs/acme/teams", { name: long, maintainers: ["ada"] });
  const organization = `organizations/${(await json("GET", "/api/v3/orgs/acme")).id}`;
  await page.setViewportSize({ width: 900, height: 700 });
  for (const path of ["requests", "users", `users/${id}`, "groups", "groups/4", organization, "teams/4", "audit-log"]) {
    await visit(path);
    assert.ok((await text()).includes(long.slice(0, 100)), path);
    await sees(`SCIM URL ${origin}/api/v3/scim/v2`);
    const overflowing = (boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length;
    assert.equal(await page.locator("html, .card").evaluateAll(overflowing), 0, path);
  }
});

test("two servers on one host keep their sessions, and signing in returns to the page", async (context) => {
  const { page, visit } = await inspect(context);
  const { origin } = await startProcess(context, "--token", "another-token");
  await page.goto(`${origin}/_emulator/ui/users?q=ada`);
  await page.getByLabel("Admin token").fill("another-token");
  await page.keyboard.press("Enter");
  await page.waitForURL(`${origin}/_emulator/ui/users?q=ada`);
  await visit("groups");
  await page.getByRole("heading", { name: "Groups" }).waitFor();
});
