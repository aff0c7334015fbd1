// The connector under test. It keeps one person's user up to date. Put your own in its place.

import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

/**
 * Creates the person's user, or updates it if anything has changed.
 * @param {{scimUrl: string, token: string}} server
 * @param {{id: string, email: string, name: string, active?: boolean}} person
 */
export async function push({ scimUrl, token }, { id, email, name, active = true }) {
  const wanted = {
    schemas: ["urn:ietf:params:scim:schemas:core:2.0:User"],
    externalId: id,
    userName: email,
    displayName: name,
    active,
    emails: [{ value: email, type: "work", primary: true }],
  };
  /** @type {(method: string, path: string, body?: object) => Promise<Response>} */
  const send = (method, path, body) =>
    fetch(scimUrl + path, { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${token}` } });

  // Each try starts with the lookup, because a create that failed may still have been stored.
  const tryPush = async () => {
    const found = await send("GET", `/Users?${new URLSearchParams({ filter: `externalId eq "${id}"` })}`);
    if (!found.ok) return found;
    const [user] = (await found.json()).Resources;
    if (!user) return send("POST", "/Users", wanted);
    return isDeepStrictEqual(user, { ...user, ...wanted }) ? found : send("PUT", `/Users/${user.id}`, wanted);
  };

  for (let tries = 1; ; tries++) {
    const reply = await tryPush();
    if (reply.ok) return;
    if (tries === 3 || (reply.status !== 429 && reply.status < 500)) throw new Error(await reply.text());
    await sleep(1000 * Number(reply.headers.get("retry-after")));
  }
}
