// SCIMMY on an in-memory store with an index for each lookup that the benchmark makes.

import { randomUUID } from "node:crypto";
import express from "express";
import SCIMMY from "scimmy";
import SCIMMYRouters from "scimmy-routers";

/** @typedef {Record<string, unknown> & { id: string }} Stored */

/**
 * @param {typeof SCIMMY.Resources.User | typeof SCIMMY.Resources.Group} type
 * @param {string[]} unique the attributes that are indexed, and may not repeat
 */
function declare(type, unique) {
  /** @type {Stored[]} */
  const ordered = [];
  /** @type {Map<string, Stored>} */
  const index = new Map();
  /** @type {(attribute: string, value: unknown) => string} */
  const key = (attribute, value) => `${attribute}=${attribute === "userName" ? String(value).toLowerCase() : value}`;

  /** @type {(resource: InstanceType<typeof type>) => Stored | Stored[] | undefined} */
  const read = (resource) => {
    if (resource.id) return index.get(key("id", resource.id));
    if (resource.filter) {
      const [[attribute, [, value]]] = Object.entries(resource.filter[0]);
      const found = index.get(key(attribute, value));
      return found ? [found] : [];
    }
    // Only the page is handed over, since SCIMMY would otherwise validate every user to serve it.
    const { startIndex = 1, count = 20 } = resource.constraints ?? {};
    resource.constraints = Object.assign({ startIndex, count }, { totalResults: ordered.length });
    return ordered.slice(startIndex - 1, startIndex - 1 + count);
  };

  /** @type {(resource: InstanceType<typeof type>, instance: object) => Stored} */
  const write = (resource, instance) => {
    const data = JSON.parse(JSON.stringify(instance));
    const stored = index.get(key("id", resource.id));
    if (stored) return Object.assign(stored, data);
    if (unique.some((attribute) => index.has(key(attribute, data[attribute])))) {
      throw new SCIMMY.Types.Error(409, "uniqueness", "taken");
    }
    const created = { ...data, id: randomUUID() };
    for (const attribute of ["id", ...unique]) index.set(key(attribute, created[attribute]), created);
    ordered.push(created);
    return created;
  };

  SCIMMY.Resources.declare(type, { egress: read, ingress: write });
}

declare(SCIMMY.Resources.User, ["userName", "externalId"]);
declare(SCIMMY.Resources.Group, ["externalId"]);
express()
  .use("/scim/v2", new SCIMMYRouters({ type: "bearer", handler: () => "benchmark" }))
  .listen(Number(process.argv[2]), "127.0.0.1");
