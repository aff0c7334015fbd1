// The replies of `--cloud` are checked against GitHub's OpenAPI description of its enterprise cloud.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Octokit } from "@octokit/core";
import { checker } from "./description.js";
import { start, TOKEN, user } from "./server.js";

const file = new URL("node_modules/@octokit/openapi/generated/ghec.json", import.meta.url);
const description = JSON.parse(readFileSync(file, "utf8"));
const check = checker(description);
const SCIM = "/scim/v2/enterprises/{enterprise}";
const TEAM = "/orgs/{org}/teams/{team_slug}";

/** Returns a function that sends a request by its route in the description, and checks the reply against that. */
async function connect(context) {
  const seed = JSON.stringify({ organizations: [{ login: "acme", teams: [{ name: "linked" }] }] });
  const cloud = ["--cloud", "octo", "--enterprise", "acme", "--database", "sqlite::memory:"];
  const octokit = new Octokit({
    auth: TOKEN,
    baseUrl: await start(context, "--mode=strict", "--seed-json", seed, ...cloud),
  });
  return async (route, values = {}, expected = undefined) => {
    const [method, template] = route.split(" ");
    const path = template.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? "acme");
    const options = { data: values.data, ...values.query };
    const reply = await octokit.request(`${method} ${path}`, options).catch((error) => error.response);
    assert.ok(expected ? reply.status === expected : reply.status < 300, `${route}: ${JSON.stringify(reply.data)}`);
    check(method, template, reply.status, reply.data);
    return reply.data;
  };
}

const patch = (op, path, value) => ({
  schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
  Operations: [{ op, path, value }],
});
const GROUP = { schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"], externalId: "g1", displayName: "Eng" };

test("the twelve operations and their errors", async (context) => {
  const call = await connect(context);
  const { id } = await call(`POST ${SCIM}/Users`, { data: user("ada") });
  const group = await call(`POST ${SCIM}/Groups`, { data: GROUP });
  await call(`POST ${SCIM}/Users`, { data: user("ada") }, 409);
  await call(`POST ${SCIM}/Users`, { data: user("a".repeat(35)) }, 400);
  for (const [route, ids, replacement, change] of [
    ["Groups/{scim_group_id}", { scim_group_id: group.id }, GROUP, patch("add", "members", [{ value: id }])],
    ["Users/{scim_user_id}", { scim_user_id: id }, user("ada"), patch("replace", "active", false)],
  ]) {
    await call(`PUT ${SCIM}/${route}`, { ...ids, data: replacement });
    await call(`PATCH ${SCIM}/${route}`, { ...ids, data: change });
    await call(`GET ${SCIM}/${route}`, ids);
    assert.equal((await call(`GET ${SCIM}/${route.split("/")[0]}`)).totalResults, 1);
    await call(`DELETE ${SCIM}/${route}`, ids);
    await call(`GET ${SCIM}/${route}`, ids, 404);
  }
});

test("the REST API shows what provisioning did", async (context) => {
  const call = await connect(context);
  const { id } = await call(`POST ${SCIM}/Users`, { data: user("ada") });
  await call(`POST ${SCIM}/Groups`, { data: { ...GROUP, members: [{ value: id }] } });
  const values = { username: "ada_octo", team_slug: "linked", group_id: 1, account_id: 3 };
  await call(`PATCH ${TEAM}/external-groups`, { ...values, data: { group_id: 1 } });
  await call("PUT /orgs/{org}/memberships/{username}", { ...values, data: { role: "admin" } });
  await call("POST /orgs/{org}/teams", { data: { name: "Manual" } });
  const routes = `/ /meta /rate_limit /user /users /users/{username} /user/{account_id} /user/orgs /organizations
    /orgs/{org} /orgs/{org}/members /orgs/{org}/memberships/{username} /orgs/{org}/teams /orgs/{org}/external-groups
    /orgs/{org}/external-group/{group_id} ${TEAM} ${TEAM}/members ${TEAM}/memberships/{username} ${TEAM}/external-groups
    /enterprises/{enterprise}/audit-log`;
  for (const route of routes.split(/\s+/)) await call(`GET ${route}`, values);
  assert.equal((await call(`GET ${TEAM}/members`, values))[0].login, "ada_octo");
});

test("the description lacks the routes that the emulated cloud lacks", () => {
  const ofSiteAdministrators = /^\/(admin\/|enterprise\/|users\/\{username\}\/(suspended|site_admin))/;
  assert.deepEqual(
    Object.keys(description.paths).filter((path) => ofSiteAdministrators.test(path)),
    [],
  );
  assert.ok(description.paths[`${SCIM}/Users`]);
});
