// Our GraphQL schema, as introspection shows it, is checked against GitHub's.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Octokit } from "@octokit/core";
import { buildClientSchema, buildSchema, getIntrospectionQuery, printSchema } from "graphql";
import { COMPANY, start, TOKEN } from "./server.js";

const file = new URL("node_modules/@octokit/graphql-schema/schema.graphql", import.meta.url);
const github = buildSchema(readFileSync(file, "utf8"), { assumeValid: true });

/** Describes each part of a schema in a line that also has its type, and its default if it has one. */
function parts(schema) {
  const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith("__"));
  const ofField = (type, field) => [
    `${type}.${field.name}: ${field.type}`,
    ...(field.args ?? []).map(
      (it) => `${type}.${field.name}(${it.name}: ${it.type} = ${JSON.stringify(it.defaultValue)})`,
    ),
    // A query that is valid here must not lack an argument that GitHub requires.
    `${type}.${field.name} requires ${field.args?.filter((it) => `${it.type}`.endsWith("!")).map((it) => it.name)}`,
  ];
  return types.flatMap((type) => [
    `${type.constructor.name} ${type}`,
    ...Object.values(type.getFields?.() ?? {}).flatMap((field) => ofField(type, field)),
    ...(type.getValues?.() ?? []).map((value) => `${type}.${value.name}`),
    ...(type.getTypes?.() ?? []).map((member) => `${type} includes ${member}`),
    ...(type.getInterfaces?.() ?? []).map((implemented) => `${type} implements ${implemented}`),
  ]);
}

const githubParts = new Set(parts(github));
const notInGithub = (schema) => parts(schema).filter((part) => !githubParts.has(part));

async function connect(context, flags = ["--seed", COMPANY]) {
  const origin = await start(context, "--mode", "strict", ...flags);
  return { origin, octokit: new Octokit({ auth: TOKEN, baseUrl: `${origin}/api/v3` }) };
}

test("the check finds what GitHub does not have", () => {
  const schema = buildSchema("type Query { viewer: User user(name: String): User } type User { login: String! }");
  assert.deepEqual(notInGithub(schema), [
    "Query.viewer: User",
    "Query.user(name: String = undefined)",
    "Query.user requires ",
  ]);
});

test("the cloud's schema is a strict subset of GitHub's", async (context) => {
  const { octokit } = await connect(context, ["--cloud", "octo", "--enterprise", "acme"]);
  assert.deepEqual(notInGithub(buildClientSchema(await octokit.graphql(getIntrospectionQuery()))), []);
});

test("GHES's schema adds only suspendedAt", async (context) => {
  const { origin, octokit } = await connect(context);
  const ours = buildClientSchema(await octokit.graphql(getIntrospectionQuery()));
  assert.deepEqual(notInGithub(ours), ["User.suspendedAt: DateTime", "User.suspendedAt requires "]);
  assert.ok(parts(ours).includes('Team.members(membership: TeamMembershipType = "ALL")'));
  const { data } = await octokit.request(`GET ${origin}/api/graphql`);
  assert.equal(printSchema(buildClientSchema(data.data)), printSchema(ours));
});

test("Octokit gets the data that comes with an error", async (context) => {
  const { octokit } = await connect(context);
  const query = 'query ($login: String!) { found: user(login: $login) { name } gone: user(login: "x") { name } }';
  await assert.rejects(octokit.graphql(query, { login: "ada-lee" }), (error) => {
    assert.deepEqual(JSON.parse(JSON.stringify(error.data)), { found: { name: "Ada Lee" }, gone: null });
    return error.errors[0].type === "NOT_FOUND";
  });
});
