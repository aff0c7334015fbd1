import assert from "node:assert/strict";
import { test } from "node:test";
import { open } from "./browser.js";
import { start, TOKEN, user } from "./server.js";

const HOSTILE = "<script>alert(1)</script>";

test("a person watches a connector in the inspector", async (context) => {
  const origin = await start(context);
  const scim = (method, body) =>
    fetch(`${origin}/api/v3/scim/v2/Users`, {
      method,
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${TOKEN}` },
    });
  const { page, trouble } = await open(context, origin);
  const sees = (text) => page.getByText(text).first().waitFor();
  const follow = (name) => page.getByRole("link", { name, exact: true }).click();
  const press = (name) => page.getByRole("button", { name, exact: true }).click();

  await context.test("signs in by keyboard", async () => {
    await page.goto(origin);
    await page.locator("input:focus").waitFor();
    await page.keyboard.type(TOKEN);
    await page.keyboard.press("Enter");
    await sees(`${origin}/api/v3/scim/v2`);
    assert.equal(await page.evaluate(() => document.cookie), "");
  });

  await context.test("sees a request arrive, and opens its finding", async () => {
    assert.equal((await scim("POST", user("ada", { displayName: HOSTILE, title: "Dr" }))).status, 201);
    await follow("POST /Users");
    await page.getByRole("heading", { name: "unknown-attribute" }).waitFor();
    await sees("title is not stored by GHES.");
    await sees("Bearer $TOKEN");
  });

  await context.test("finds a user whose name is shown as text", async () => {
    await scim("POST", user("ben"));
    await follow("Users");
    await page.getByRole("searchbox").fill("<script>");
    await press("Search");
    await sees("1–1 of 1");
    await follow("ada@example.com");
    await page.getByRole("heading", { name: HOSTILE }).waitFor();
  });

  await context.test("sees why a user is in an organization", async () => {
    const post = (path, body) =>
      fetch(`${origin}/api/v3/${path}`, {
        method: "POST",
        body: JSON.stringify(body),
        headers: { authorization: `Bearer ${TOKEN}` },
      });
    await post("admin/organizations", { login: "acme", admin: "ada" });
    await post("orgs/acme/teams", { name: HOSTILE });
    await follow("Organizations");
    await follow("acme");
    await sees("Added by hand, as an owner");
    await page.locator("a[href*=teams]", { hasText: HOSTILE }).click();
    await sees("by hand, as a maintainer");
  });

  await context.test("adds a fault, and clears it", async () => {
    await follow("Faults");
    await page.getByLabel("Status").fill("503");
    await page.getByLabel("Requests to fail").fill("5");
    await press("Add fault");
    await sees("Clear all faults");
    assert.equal((await scim("GET")).status, 503);
    await press("Clear all faults");
    await sees("No fault is waiting");
    assert.equal((await scim("GET")).status, 200);
  });

  await context.test("opens a sandbox, and comes back", async () => {
    const body = JSON.stringify({ seed: { users: [{ userName: "only.here" }] } });
    await fetch(`${origin}/_emulator/sandboxes`, {
      method: "POST",
      body,
      headers: { authorization: `Bearer ${TOKEN}` },
    });
    await follow("Sandboxes");
    await press("Open");
    await follow("Users");
    await sees("only.here");
    await press("Back to the main directory");
    await follow("Users");
    await sees("ben@example.com");
  });

  await context.test("fits every page into a narrow window", async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    const pages =
      "findings users groups organizations organizations/4 teams/1 sign-ins audit-log faults sandboxes requests/1".split(
        " ",
      );
    for (const path of ["", ...pages.map((name) => `ui/${name}`)]) {
      assert.equal((await page.goto(`${origin}/_emulator/${path}`)).status(), 200);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, path);
    }
  });

  await context.test("keeps the words of the Users table whole", async () => {
    const long = { userName: "alexandria.montgomery@subsidiary.example.com", externalId: crypto.randomUUID() };
    const { id } = await (
      await scim("POST", user("al", { ...long, active: false, roles: [{ value: "guest_collaborator" }] }))
    ).json();
    await page.setViewportSize({ width: 1100, height: 700 });
    await page.goto(`${origin}/_emulator/ui/users`);
    const broken = await page.locator("table").evaluate((table) => {
      const [texts, words] = [document.createTreeWalker(table, NodeFilter.SHOW_TEXT), []];
      while (texts.nextNode()) {
        for (const { 0: word, index } of texts.currentNode.data.matchAll(/\w+/g)) {
          const range = new Range();
          range.setStart(texts.currentNode, index);
          range.setEnd(texts.currentNode, index + word.length);
          if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) words.push(word);
        }
      }
      return [words, table.parentElement.scrollWidth - table.parentElement.clientWidth];
    });
    assert.deepEqual(broken, [[], 0]);
    await fetch(`${origin}/api/v3/scim/v2/Users/${id}`, {
      method: "DELETE",
      headers: { authorization: `Bearer ${TOKEN}` },
    });
  });

  await context.test("is asked before a reset", async () => {
    const users = async () => (await (await scim("GET")).json()).totalResults;
    await follow("Reset…");
    await sees("Reset the emulator?");
    assert.equal(await users(), 2);
    await press("Reset everything");
    await sees("Waiting for the first request");
    assert.equal(await users(), 0);
  });

  await press("Sign out");
  await sees("Sign in to the inspector");
  assert.deepEqual(trouble, []);
});
