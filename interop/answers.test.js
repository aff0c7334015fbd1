// The inspector gives the answer that somebody who is new to it would expect.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { assertInOrder, identityProvider, inspect, replace, USERS } from "./inspection.js";
import { COMPANY, TOKEN, user } from "./server.js";

const GROUPS = "/api/v3/scim/v2/Groups";
const seed = (data) => ["--seed-json", JSON.stringify(data)];
const group = (displayName, externalId) => ({
  schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"],
  displayName,
  externalId,
});

/** Waits until the page has asked for an update twice, so that it has dealt with the first. */
async function twoUpdates(page) {
  for (const _ of [1, 2]) await page.waitForResponse((response) => response.request().resourceType() === "fetch");
}

test("the audit log narrows a person's events, and knows a mistyped address", async (context) => {
  const { page, send, json, visit, follow, sees, text } = await inspect(context);
  const search = (words) => visit(`audit-log?q=${encodeURIComponent(words)}`);
  const { id } = await json("POST", USERS, user("pepe"));
  await json("POST", USERS, user("other"));
  await json("PATCH", `${USERS}/${id}`, replace("userName", "jose.garcia@example.com"));
  assert.equal((await send("PUT", `${USERS}/${id}`, {})).status, 400);
  for (const name of ["jose-garcia", "pepe"]) {
    for (const action of ["external_identity.scim_api_failure", "external_identity.provision"]) {
      await search(`${name} ${action}`);
      assert.deepEqual(await page.locator("tbody td:nth-child(2)").allInnerTexts(), [action]);
    }
  }

  await search("jose.garcia@exmaple.com");
  assertInOrder(await text(), "Nobody has the address jose.garcia@exmaple.com. Did you mean", "No event matches.");
  await search("jose-garcia user:other");
  await sees("No event matches.");
  await search("pepe@exmaple.com");
  await sees("Did you mean");
  await follow("pepe");
  await sees("Former logins");
});

test("a group's link leads to it, also once it is deleted", async (context) => {
  const groups = [
    { id: "2", displayName: "Admins", members: ["ada"] },
    { id: "1", displayName: "Interns" },
  ];
  const users = [{ id: "ada", userName: "ada" }];
  const { page, send, visit, follow, text } = await inspect(context, ...seed({ users, groups }));
  await visit("groups");
  await follow("Admins");
  await page.getByRole("heading", { name: "Admins" }).waitFor();

  await send("DELETE", `${GROUPS}/2`);
  await page.reload();
  assertInOrder(await text(), "Admins", "deleted", "History", "external_group.delete");
  await visit("users/ada");
  assertInOrder(await text(), "History", "DELETE /Groups/2", "Admins (deleted)");
});

test("a live list keeps the focus, and stands still while it is read or paused", async (context) => {
  const { page, json, visit } = await inspect(context);
  const rows = () => page.locator("tbody tr").count();
  await json("POST", USERS, user("ada"));
  await visit("requests");
  await page.locator("#request-1").focus();
  await page.keyboard.press("Tab");
  await json("POST", USERS, user("ben"));
  await page.locator("#request-2").waitFor();
  assert.equal(await page.locator(":focus").innerText(), "ada");

  await page.locator("#row-1").hover();
  await json("GET", USERS);
  await twoUpdates(page);
  assert.equal(await rows(), 2);

  await page.getByRole("button", { name: "Pause" }).click();
  const paused = await rows();
  await json("GET", USERS);
  await page.waitForTimeout(2500);
  assert.deepEqual([await rows(), await page.locator("#connection").innerText()], [paused, "Paused"]);
  await page.getByRole("button", { name: "Resume" }).click();
  await page.locator("#request-4").waitFor();
});

test("a person's history shows their changes, and the reads on demand", async (context) => {
  const { page, json, visit, follow, sees } = await inspect(context);
  const { id } = await json("POST", USERS, user("ada"));
  await json("PATCH", `${USERS}/${id}`, replace("active", false));
  for (let sent = 0; sent < 300; sent++) await json("GET", `${USERS}/${id}`);
  await visit(`users/${id}`);
  await sees("active: true → false");
  assert.equal(await page.locator("tr.exchange").count(), 2);
  await follow("Show 300 reads");
  await sees("Hide 300 reads");
  assert.equal(await page.locator("tr.exchange").count(), 302);
});

test("a note leads to its requests, which have numbers", async (context) => {
  const { page, send, json, visit, follow, sees } = await inspect(context);
  await json("POST", "/_emulator/faults", { status: 502, when: "after" });
  for (const status of [502, 409]) assert.equal((await send("POST", USERS, user("ada"))).status, status);
  await visit("findings");
  await page.locator("#blind-retry").click();
  assert.match(await page.locator("tbody tr").innerText(), /^2\s+409[\s\S]*blind-retry/);
  await follow("POST /Users");
  await page.getByRole("heading", { name: "blind-retry" }).waitFor();
  await follow("request 1");
  await sees("The write was stored first");
});

test("faults that are cleared by hand do not fail the report", async (context) => {
  const { origin, page, json, visit, sees } = await inspect(context);
  const flags = ["report", "--strict", "--url", origin, "--token", TOKEN];
  const report = () => spawnSync(process.env.GHES_SCIM_BINARY, flags, { env: { no_proxy: "*" } }).status;
  await json("GET", USERS);
  for (const status of [500, 503]) await json("POST", "/_emulator/faults", { status });
  assert.equal(report(), 1);
  await visit("faults");
  await page.getByRole("button", { name: "Clear all faults" }).click();
  await sees("No fault is waiting");
  assert.equal(report(), 0);
});

test("a sign-in that a browser posts to the wrong URL gets a page", async (context) => {
  const { origin, page } = await inspect(context, ...identityProvider(context).flags);
  for (const path of ["/saml/consume/", "/orgs/acme/saml/consume", "/api/v3/scim/v2"]) {
    await page.goto("about:blank");
    await page.setContent(`<form method=post action="${origin}${path}"><button name=SAMLResponse value=x>Go</button>`);
    await page.getByRole("button").click();
    await page.getByRole("heading", { name: "No sign-in was checked" }).waitFor();
    assert.ok((await page.getByRole("alert").innerText()).includes(`to ${origin}/saml/consume.`));
  }
});

test("a search takes a name as it is printed or written", async (context) => {
  const users = [{ userName: "jg", displayName: "José García" }];
  const organizations = ["acme", "labs"].map((login) => ({ login, teams: [{ name: "Payments Backend" }] }));
  const { visit, text } = await inspect(context, ...seed({ users, organizations }));
  await visit("organizations?q=acme/payments-backend");
  assertInOrder(await text(), "Payments Backend in acme", "1–1 of 1");
  await visit("users?q=garcia, jose");
  assertInOrder(await text(), "José García", "1–1 of 1");
});

test("paging an organization's members stays at the members", async (context) => {
  const users = Array.from({ length: 120 }, (_, n) => ({ userName: `u${n}` }));
  const teams = Array.from({ length: 40 }, (_, n) => ({ name: `t${n}` }));
  const organizations = [{ id: 500, login: "acme", members: users.map((it) => it.userName), teams }];
  const { page, visit, follow, sees } = await inspect(context, ...seed({ users, organizations }));
  await visit("organizations/500");
  await follow("Next");
  await sees("51–100 of 120");
  const { y } = await page.getByRole("link", { name: "u50", exact: true }).boundingBox();
  assert.ok(y > 0 && y < 300, `${y}`);
});

test("no word or address is broken at 900 pixels", async (context) => {
  const { page, json, visit } = await inspect(context, "--seed", COMPANY);
  const long = { userName: "alexandria.montgomery@subsidiary.example.com", externalId: crypto.randomUUID() };
  await json("POST", USERS, user("al", { ...long, roles: [{ value: "guest_collaborator" }] }));
  await page.setViewportSize({ width: 900, height: 700 });
  const brokenWords = (main) => {
    const [texts, words] = [document.createTreeWalker(main, NodeFilter.SHOW_TEXT), []];
    while (texts.nextNode()) {
      for (const { 0: word, index } of texts.currentNode.data.matchAll(/[\w.@]+/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, index);
        range.setEnd(texts.currentNode, index + word.length);
        const isShown = texts.currentNode.parentElement.checkVisibility();
        if (isShown && new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) words.push(word);
      }
    }
    return words;
  };
  for (const path of ["requests", "users", "groups", "audit-log"]) {
    await visit(path);
    assert.deepEqual(await page.locator("main").evaluate(brokenWords), [], path);
  }
});

test("a sandbox's tab, a conflict of groups and a reset say what they are", async (context) => {
  const { page, send, json, visit, follow, sees } = await inspect(context);
  const { id } = await json("POST", "/_emulator/sandboxes", {});
  await visit(`sandboxes/${id}/users`);
  assert.ok((await page.title()).startsWith(`Users · sandbox ${id.slice(0, 8)}`));

  await json("POST", GROUPS, group("Admins", "g1"));
  const refused = await send("POST", GROUPS, group("Others", "g1"));
  assert.match((await refused.json()).detail, /has the name "Admins"/);
  await visit("requests/2");
  await sees("Conflicts with Admins");

  await follow("Reset…");
  await page.getByRole("button", { name: "Reset everything" }).click();
  await sees("The reset is done.");
});

test("a sign-in that fails names the person and the real cause", async (context) => {
  const idp = identityProvider(context);
  const flags = idp.flags.filter((flag) => flag !== "--saml-idp-initiated");
  const { origin, page, json, visit, sees, text } = await inspect(context, ...flags);
  const { id } = await json("POST", USERS, user("ada"));
  const body = new URLSearchParams({ SAMLResponse: await idp.respond(origin, "ada@example.com") });
  assert.equal((await fetch(`${origin}/saml/consume`, { method: "POST", body, redirect: "manual" })).status, 302);
  await visit("sign-ins");
  await sees("Sent back to the identity provider");
  assert.equal(await page.locator("tbody .good").count(), 0);

  await json("PATCH", `${USERS}/${id}`, replace("active", false));
  const paste = async (entityId) => {
    const edit = (metadata) => metadata.replace(`entityID="${origin}"`, `entityID="${entityId}"`);
    await visit("sign-ins");
    await page.locator("textarea").fill(await idp.respond(origin, "ada@example.com", edit));
    await page.locator("form:has(textarea) button").click();
    await sees("whose account is ada, which is shown as");
    return text();
  };
  const withSlash = await paste(`${origin}/`);
  assert.ok(withSlash.includes("Remove the slash") && !withSlash.includes("--base-url"), withSlash);
  assert.match(await paste("https://ghes.example.com"), /--base-url/);
  await visit("users");
  assert.match(await page.locator("td[data-label=Login]").innerText(), /^ada\s+shown as/);
});
