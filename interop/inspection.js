// What the tests of the inspector share.

import assert from "node:assert/strict";
import samlify from "samlify";
import { open } from "./browser.js";
import { keyPair, startProcess, TOKEN } from "./server.js";

export const USERS = "/api/v3/scim/v2/Users";
export const patch = (...Operations) => ({ schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], Operations });
export const replace = (path, value) => patch({ op: "replace", path, value });

async function signIn(page, url) {
  await page.goto(url);
  await page.getByLabel("Admin token").fill(TOKEN);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Sign out" }).waitFor();
}

/** Starts a server, and signs in to its inspector. */
export async function inspect(context, ...flags) {
  const { origin, server } = await startProcess(context, ...flags);
  const { page } = await open(context, origin);
  await signIn(page, origin);
  const send = (method, path, body, headers = {}) =>
    fetch(origin + path, {
      method,
      body: typeof body === "string" ? body : JSON.stringify(body),
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
  const json = async (...request) => (await send(...request)).json();
  return {
    origin,
    server,
    page,
    send,
    json,
    visit: (path) => page.goto(`${origin}/_emulator/ui/${path}`),
    follow: (name) => page.getByRole("link", { name, exact: true }).first().click(),
    sees: (text) => page.getByText(text).first().waitFor(),
    text: () => page.locator("main").innerText(),
    async fillJournal() {
      for (let sent = 0; sent < 1001; sent++) await json("GET", "/api/v3/meta");
    },
  };
}

/** Returns the flags that trust a new identity provider, and a function that signs somebody in through it. */
export function identityProvider(context) {
  const { key, certificate } = keyPair(context);
  const endpoint = [{ Binding: samlify.Constants.namespace.binding.redirect, Location: "https://idp.example.com/sso" }];
  const idp = samlify.IdentityProvider({
    entityID: "https://idp.example.com",
    privateKey: key,
    signingCert: certificate,
    singleSignOnService: endpoint,
    singleLogoutService: endpoint,
  });
  const post = async (origin, SAMLResponse) =>
    (await fetch(`${origin}/saml/consume`, { method: "POST", body: new URLSearchParams({ SAMLResponse }) })).status;
  const respond = async (origin, email, edit = (metadata) => metadata) => {
    const metadata = edit(await (await fetch(`${origin}/saml/metadata`)).text());
    return (await idp.createLoginResponse(samlify.ServiceProvider({ metadata }), null, "post", { email })).context;
  };
  const attempt = async (origin, email) => post(origin, await respond(origin, email));
  return { flags: ["--saml-idp-metadata", idp.getMetadata(), "--saml-idp-initiated"], attempt, post, respond };
}

export function assertInOrder(text, ...parts) {
  let from = 0;
  for (const part of parts) {
    const index = text.indexOf(part, from);
    assert.notEqual(index, -1, `${part} is missing in ${text.slice(from)}`);
    from = index + part.length;
  }
}
