import assert from "node:assert/strict";
import { test } from "node:test";
import samlify from "samlify";
import { open } from "./browser.js";
import { keyPair, start, TOKEN, user } from "./server.js";
import { startIdp } from "./simplesamlphp.js";

const scim = (origin, method, path, body) =>
  fetch(`${origin}/api/v3/scim/v2/${path}`, {
    method,
    body: JSON.stringify(body),
    headers: { authorization: `Bearer ${TOKEN}` },
  }).then((reply) => reply.json());

test("a person signs in through SimpleSAMLphp", async (context) => {
  const idp = await startIdp(context);
  const origin = await start(context, "--saml-idp-metadata", idp.metadata);
  idp.trust(await (await fetch(`${origin}/saml/metadata`)).text());
  const { page, trouble } = await open(context, origin, idp.origin);
  const again = () => page.getByRole("link", { name: "Sign in again" }).click();
  const arrives = async (step) => {
    const [reply] = await Promise.all([page.waitForResponse(`${origin}/saml/consume`), step()]);
    await page.waitForURL(`${origin}/saml/consume`);
    const failed = await page.locator("tr:has(.bad) code").allTextContents();
    return [reply.status(), await page.locator("h1").textContent(), failed];
  };
  const identity = () => page.locator("#check-identity").textContent();
  let id;

  await context.test("before they are provisioned", async () => {
    await page.goto(`${origin}/sso`);
    await page.locator("#username").fill("ada");
    await page.locator("#password").fill("secret");
    assert.deepEqual(await arrives(() => page.keyboard.press("Enter")), [403, "The sign-in is refused", ["identity"]]);
    assert.match(await identity(), /"ada@example.com", but SCIM has provisioned none/);
  });

  await context.test("once they are", async () => {
    ({ id } = await scim(origin, "POST", "Users", user("ada")));
    assert.deepEqual(await arrives(again), [200, "Signed in as ada", []]);
    assert.equal(await page.locator("table").evaluate((table) => getComputedStyle(table).borderCollapse), "collapse");
  });

  await context.test("when the identity provider starts it, by way of a request", async () => {
    await page.goto(`${idp.origin}/saml2/idp/SSOService.php?spentityid=${origin}`, { waitUntil: "commit" });
    await page.getByRole("heading", { name: "Signed in as ada" }).waitFor();
    const journal = await fetch(`${origin}/_emulator/requests?path=consume`, {
      headers: { authorization: `Bearer ${TOKEN}` },
    });
    assert.deepEqual(
      (await journal.json()).requests.map(({ status }) => status),
      [403, 200, 302, 200],
    );
  });

  await context.test("once they are suspended", async () => {
    await scim(origin, "PUT", `Users/${id}`, user("ada", { active: false }));
    assert.deepEqual(await arrives(again), [403, "The sign-in is refused", ["identity"]]);
    assert.match(await identity(), /They are suspended/);
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });

  await context.test("and gains no way into the inspector, which lists the attempts", async () => {
    await page.goto(`${origin}/_emulator/ui/sign-ins`);
    await page.getByLabel("Admin token").fill(TOKEN);
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "Sign-ins" }).click();
    await page.getByRole("link", { name: "The sign-in is refused" }).first().click();
    assert.match(await identity(), /They are suspended/);
  });

  assert.deepEqual(
    trouble.filter((line) => !/status of 40[34]/.test(line)),
    [],
  );
});

test("responses that samlify signs are accepted", async (context) => {
  samlify.setSchemaValidator({ validate: async () => "not validated" });
  const { key, certificate } = keyPair(context);
  const idp = samlify.IdentityProvider({
    entityID: "https://idp.example.com",
    privateKey: key,
    signingCert: certificate,
    singleSignOnService: [
      { Binding: samlify.Constants.namespace.binding.redirect, Location: "https://idp.example.com/sso" },
    ],
    singleLogoutService: [
      { Binding: samlify.Constants.namespace.binding.redirect, Location: "https://idp.example.com/out" },
    ],
  });
  const origin = await start(context, "--saml-idp-metadata", idp.getMetadata(), "--saml-idp-initiated");
  await scim(origin, "POST", "Users", user("ada"));
  const ours = await (await fetch(`${origin}/saml/metadata`)).text();
  const wanting = ours.replace('WantAssertionsSigned="false"', 'WantAssertionsSigned="true"');
  for (const [settings, isSolicited, signed] of [
    [{ metadata: ours }, true, ["Response"]],
    [{ metadata: wanting }, true, ["Assertion"]],
    [{ metadata: wanting, wantMessageSigned: true }, false, ["Response", "Assertion"]],
  ]) {
    const service = samlify.ServiceProvider(settings);
    const { searchParams } = new URL((await fetch(`${origin}/sso`, { redirect: "manual" })).headers.get("location"));
    const request = await idp.parseLoginRequest(service, "redirect", { query: Object.fromEntries(searchParams) });
    const response = await idp.createLoginResponse(service, isSolicited ? request : null, "post", {
      email: "ada@example.com",
    });
    const body = new URLSearchParams({ SAMLResponse: response.context });
    const reply = await fetch(response.entityEndpoint, {
      method: "POST",
      body,
      headers: { accept: "application/json" },
    });
    const verdict = await reply.json();
    assert.deepEqual([reply.status, verdict.login], [200, "ada"], JSON.stringify(verdict));
    assert.deepEqual(verdict.checks[0].detail.match(/\w+(?= is signed by)/g), signed);
  }
});
