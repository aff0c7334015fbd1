// Every reply that Octokit gets here is also checked against GitHub's OpenAPI description.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Octokit } from "@octokit/core";
import { paginateRest } from "@octokit/plugin-paginate-rest";
import { checker } from "./description.js";
import { COMPANY, start, TOKEN, user } from "./server.js";

const file = new URL("node_modules/@octokit/openapi/generated/ghes-3.19.json", import.meta.url);
const description = JSON.parse(readFileSync(file, "utf8"));
const check = checker(description);
const paths = Object.keys(description.paths).sort((a, b) => a.split("{").length - b.split("{").length);

/** The description's template for a URL. It knows SCIM only under an enterprise, and no organization by id. */
function template(url) {
  const path = new URL(url).pathname
    .replace("/api/v3", "")
    .replace("/scim/v2/", "/scim/v2/enterprises/acme/")
    .replace(/^\/organizations\/\d+\/team\//, "/orgs/acme/teams/")
    .replace(/^\/organizations\/\d+/, "/orgs/acme");
  return paths.find((candidate) => new RegExp(`^${candidate.replace(/\{\w+\}/g, "[^/]+")}$`).test(path));
}

async function connect(context, ...flags) {
  const origin = await start(context, "--mode", "strict", ...flags);
  const octokit = new (Octokit.plugin(paginateRest))({ auth: TOKEN, baseUrl: `${origin}/api/v3` });
  const operations = new Set();
  let replies = 0;
  const inspect = ({ url, status, data }, { method }) => {
    check(method, template(url), status, data);
    operations.add(`${method} ${template(url)}`);
    replies += 1;
  };
  octokit.hook.after("request", inspect);
  octokit.hook.error("request", (error, options) => {
    if (error.response) inspect(error.response, options);
    throw error;
  });
  context.after(() => console.log(`${replies} replies of ${operations.size} operations fit the description`));
  return { octokit, operations, call: async (route, options) => (await octokit.request(route, options)).data };
}

const patch = (op, path, value) => ({
  data: { schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], Operations: [{ op, path, value }] },
});

test("the checker refuses a reply that does not fit", () => {
  assert.throws(() => check("GET", "/users/{username}", 200, { login: "ada" }), /required property/);
  assert.throws(() => check("GET", "/meta", 418, {}), /not described/);
});

test("a user and a group live their whole life", async (context) => {
  const { call, operations } = await connect(context);
  const group = { schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"], externalId: "g1", displayName: "Eng" };
  const { id } = await call("POST /scim/v2/Users", { data: user("ada") });
  const ada = `/scim/v2/Users/${id}`;
  const eng = `/scim/v2/Groups/${(await call("POST /scim/v2/Groups", { data: group })).id}`;

  assert.equal((await call(`PUT ${ada}`, { data: user("ada", { displayName: "Ada" }) })).displayName, "Ada");
  assert.equal((await call(`PUT ${eng}`, { data: { ...group, displayName: "Staff" } })).displayName, "Staff");
  assert.equal((await call(`PATCH ${eng}`, patch("add", "members", [{ value: id }]))).members[0].display, "Ada");
  assert.equal((await call(`GET ${ada}`)).groups[0].display, "Staff");
  assert.equal((await call("GET /scim/v2/Users", { filter: 'userName eq "ada@example.com"' })).Resources[0].id, id);
  assert.equal((await call("GET /scim/v2/Groups", { excludedAttributes: "members" })).totalResults, 1);
  assert.equal((await call(`PATCH ${ada}`, patch("replace", "active", false))).active, false);
  assert.deepEqual((await call(`GET ${eng}`)).members, []);
  await call(`PATCH ${ada}`, patch("replace", "active", true));
  assert.equal((await call(`GET ${eng}`)).members.length, 1);

  await assert.rejects(call("POST /scim/v2/Users", { data: user("ada") }), { status: 409 });
  await assert.rejects(call("GET /scim/v2/Users", { filter: "id pr" }), { status: 400, message: /unsupported-filter/ });
  for (const path of [ada, eng]) {
    await call(`DELETE ${path}`);
    await assert.rejects(call(`GET ${path}`), { status: 404 });
  }
  assert.equal(operations.size, 12);
});

test("the instance shows what provisioning did, page by page", async (context) => {
  const { octokit, call } = await connect(context, "--seed", COMPANY, "--rate-limit", "1000");
  const names = Array.from({ length: 40 }, (_, n) => `hire${n}`);
  const ids = [];
  for (const name of names) ids.push((await call("POST /scim/v2/Users", { data: user(name) })).id);
  await call(`PATCH /scim/v2/Users/${ids[0]}`, patch("replace", "active", false));
  await call(`DELETE /scim/v2/Users/${ids[1]}`);

  const pages = async (route, options) => {
    const all = await octokit.paginate(route, options, (response) => [response.data]);
    assert.ok(all.length > 1, route);
    return all.flat();
  };
  const events = await pages("GET /enterprises/{enterprise}/audit-log", { enterprise: "acme", order: "asc" });
  assert.deepEqual(
    events.filter(({ action }) => action === "user.create").map((event) => event.user),
    names,
  );
  const accounts = await pages("GET /users");
  assert.equal(accounts.length, 49);
  const profiles = await Promise.all(accounts.map(({ login }) => call(`GET /users/${login}`)));
  assert.equal(profiles.filter((profile) => profile.suspended_at).length, 3);

  const team = "/orgs/acme/teams/release-managers";
  assert.equal((await call("GET /orgs/acme/external-groups")).groups.length, 3);
  assert.equal((await call(`PATCH ${team}/external-groups`, { group_id: 1 })).teams.length, 2);
  assert.equal((await call(`GET ${team}/external-groups`)).groups[0].group_name, "Engineering");
  assert.equal((await call("GET /orgs/acme/external-group/1")).members.length, 3);
  assert.equal((await pages(`GET ${team}/members`, { per_page: 2 })).length, 3);
  await call(`DELETE ${team}/external-groups`);
  assert.equal((await call("GET /orgs/acme")).type, "Organization");
  assert.equal((await call("GET /user")).login, "scim-admin");
  assert.equal((await call("GET /meta")).installed_version, "3.19.0");
  assert.equal((await call("GET /rate_limit")).rate.limit, 1000);
  await assert.rejects(call("GET /users/nobody"), { status: 404 });
});

test("organizations and teams are managed by hand", async (context) => {
  const { call, operations } = await connect(context, "--seed", COMPANY);
  assert.match((await call("GET /")).current_user_url, /\/user$/);
  const labs = await call("POST /admin/organizations", { login: "labs", admin: "scim-admin", profile_name: "Labs" });
  assert.equal((await call(`GET /organizations/${labs.id}`)).name, "Labs");
  assert.equal((await call("GET /organizations")).length, 2);
  assert.equal((await call("GET /user/orgs"))[0].login, "labs");
  assert.deepEqual(await call("GET /users/ada-lee/orgs"), []);
  assert.equal((await call("GET /user/2")).login, "ada-lee");

  await call("PUT /orgs/labs/memberships/ada-lee");
  const parent = await call("POST /orgs/labs/teams", { name: "Parent", privacy: "closed" });
  await assert.rejects(call("POST /orgs/labs/teams", { name: "Parent" }), { status: 422, message: /must be unique/ });
  for (const address of [
    () => "/orgs/labs/teams/child",
    (id) => `/organizations/${labs.id}/team/${id}`,
    (id) => `/teams/${id}`,
  ]) {
    const team = address((await call("POST /orgs/labs/teams", { name: "Child", parent_team_id: parent.id })).id);
    assert.equal((await call(`PATCH ${team}`, { name: "Child", description: "New" })).parent.slug, "parent");
    assert.equal((await call(`GET ${team}`)).description, "New");
    await assert.rejects(call(`PATCH ${team}`, { name: "Child", privacy: "secret" }), { status: 422 });
    assert.equal((await call("GET /orgs/labs/teams")).length, 2);
    assert.equal((await call(`GET /teams/${parent.id}/teams`))[0].slug, "child");
    assert.deepEqual(await call(`GET ${team}/teams`), []);
    assert.equal((await call(`PUT ${team}/memberships/ada-lee`, { role: "maintainer" })).state, "active");
    assert.equal((await call(`GET ${team}/memberships/ada-lee`)).role, "maintainer");
    assert.equal((await call(`GET ${team}/members`)).length, 2);
    await call(`DELETE ${team}/memberships/ada-lee`);
    await assert.rejects(call(`GET ${team}/memberships/ada-lee`), { status: 404 });
    await call(`DELETE ${team}`);
    await assert.rejects(call(`GET ${team}`), { status: 404 });
  }
  for (const method of ["PUT", "GET", "DELETE"]) await call(`${method} /teams/${parent.id}/members/ada-lee`);
  await assert.rejects(call("PUT /orgs/acme/teams/platform/memberships/ada-lee"), { status: 403 });

  assert.equal((await call("PUT /orgs/labs/memberships/dev-patel", { role: "admin" })).user.login, "dev-patel");
  assert.equal((await call("GET /orgs/labs/memberships/dev-patel")).role, "admin");
  assert.equal((await call("GET /orgs/labs/members")).length, 3);
  await call("GET /orgs/labs/members/dev-patel");
  assert.deepEqual(await call("GET /orgs/labs/public_members"), []);
  await assert.rejects(call("GET /orgs/labs/public_members/dev-patel"), { status: 404 });
  await call("DELETE /orgs/labs/memberships/dev-patel");
  await call("DELETE /orgs/labs/members/ada-lee");
  await assert.rejects(call("GET /orgs/labs/members/ada-lee"), { status: 404 });
  await assert.rejects(call("DELETE /orgs/acme/members/ada-lee"), { status: 403 });
  assert.equal(operations.size, 36);
});

test("a site administrator manages local accounts", async (context) => {
  const { call, operations } = await connect(context, "--seed", COMPANY);
  assert.equal((await call("POST /admin/users", { login: "octo_cat" })).login, "octo-cat");
  assert.match((await call("PATCH /admin/users/octo-cat", { login: "mona" })).url, /\/user\/\d+$/);
  for (const method of ["PUT", "DELETE"]) {
    await call(`${method} /users/mona/suspended`, { reason: "On leave" });
    await call(`${method} /users/mona/site_admin`);
  }
  assert.equal((await call("GET /enterprise/settings/license")).seats_used, 7);
  assert.equal((await call("GET /enterprise/stats/users")).total_users, 9);
  for (const list of [
    "/users/mona/keys",
    "/users/mona/gpg_keys",
    "/orgs/acme/repos",
    "/orgs/acme/teams/billing/repos",
  ]) {
    assert.deepEqual(await call(`GET ${list}`), []);
  }
  await call("DELETE /admin/users/mona");
  assert.equal(operations.size, 13);
});
