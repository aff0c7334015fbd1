// A correct connector that differs from the example in every habit: it looks each resource up, updates with PUT, makes
// its own externalIds and keeps them in a state file, empties a removed group, and leaves retries to its next run.

import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";

/** @typedef {Record<string, any>} Json */

const { SCIM_URL, SCIM_TOKEN, SCIM_SOURCE = "", SCIM_STATE_DIR } = process.env;
const STATE = `${SCIM_STATE_DIR}/ids.json`;
/** @type {{people: Json[], groups: Json[], leavers: Json[]}} */
const source = JSON.parse(readFileSync(SCIM_SOURCE, "utf8"));
/** @type {Record<"User" | "Group", Record<string, string>>} */
const externalIds = existsSync(STATE) ? JSON.parse(readFileSync(STATE, "utf8")) : { User: {}, Group: {} };

/**
 * Returns the reply's JSON, or undefined if GHES refuses the request for good.
 * @type {(method: string, path: string, body?: Json) => Promise<Json | undefined>}
 */
async function send(method, path, body) {
  const headers = { authorization: `Bearer ${SCIM_TOKEN}` };
  const reply = await fetch(SCIM_URL + path, { method, headers, body: JSON.stringify(body) });
  if (reply.ok) return reply.json();
  if (reply.status !== 400 && reply.status !== 409) throw new Error(`${method} ${path} got ${reply.status}`);
  console.error(await reply.text());
  process.exitCode = 1;
}

/** @type {(type: "User" | "Group", attribute: string, value: string) => Promise<Json | undefined>} */
async function find(type, attribute, value) {
  const query = new URLSearchParams({ filter: `${attribute} eq ${JSON.stringify(value)}` });
  return (await send("GET", `/${type}s?${query}`))?.Resources[0];
}

/**
 * Gives a person or a group an externalId. If the state was lost, that is the one which GHES has under their name.
 * @type {(type: "User" | "Group", key: string, name: string) => Promise<void>}
 */
async function identify(type, key, name) {
  if (externalIds[type][key]) return;
  const found = (await find(type, type === "User" ? "userName" : "displayName", name))?.externalId;
  externalIds[type][key] = found && !Object.values(externalIds[type]).includes(found) ? found : randomUUID();
  // The id is saved before the create, so that the next run finds what a lost reply has left behind.
  writeFileSync(STATE, JSON.stringify(externalIds));
}

/**
 * Makes a resource have `changes`, and returns its SCIM id. It is created only if `mayCreate` is true.
 * @type {(type: "User" | "Group", key: string, changes: Json, mayCreate: boolean) => Promise<string | undefined>}
 */
async function put(type, key, changes, mayCreate) {
  const externalId = externalIds[type][key];
  const stored = await find(type, "externalId", externalId);
  if (!stored) {
    const body = { schemas: [`urn:ietf:params:scim:schemas:core:2.0:${type}`], externalId, ...changes };
    return mayCreate ? (await send("POST", `/${type}s`, body))?.id : undefined;
  }
  if (stored.members) stored.members = members(stored.members.map((/** @type {Json} */ it) => it.value));
  const wanted = { ...stored, ...changes };
  if (!isDeepStrictEqual(stored, wanted)) await send("PUT", `/${type}s/${stored.id}`, wanted);
  return stored.id;
}

/** @param {(string | undefined)[]} ids */
function members(ids) {
  return ids.flatMap((value) => (value ? [{ value }] : [])).sort((a, b) => a.value.localeCompare(b.value));
}

/** @type {(type: "User" | "Group", current: Json[]) => string[]} */
const gone = (type, current) => Object.keys(externalIds[type]).filter((key) => !current.some((it) => it.id === key));

for (const person of [...source.leavers, ...source.people]) await identify("User", person.id, person.userName);
for (const group of source.groups) await identify("Group", group.id, group.name);

/** @type {Record<string, string | undefined>} */
const userIds = {};
for (const key of gone("User", source.people)) await put("User", key, { active: false }, false);
for (const { id, userName, displayName, email, admin } of source.people) {
  const emails = [{ value: email, type: "work", primary: true }];
  const roles = admin ? [{ value: "enterprise_owner" }] : [];
  userIds[id] = await put("User", id, { userName, displayName, emails, roles, active: true }, true);
}
for (const key of gone("Group", source.groups)) await put("Group", key, { members: [] }, false);
for (const group of source.groups) {
  const ids = group.members.map((/** @type {string} */ id) => userIds[id]);
  await put("Group", group.id, { displayName: group.name, members: members(ids) }, true);
}
