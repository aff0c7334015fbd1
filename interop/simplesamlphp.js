import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { keyPair } from "./server.js";

const WWW = process.env.SIMPLESAMLPHP_WWW ?? "/usr/share/simplesamlphp/www";
const EMAIL = "urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress";

/** Starts Debian's SimpleSAMLphp as an identity provider that knows ada, whose password is "secret". */
export async function startIdp(context) {
  const { folder } = keyPair(context);
  const env = { ...process.env, SIMPLESAMLPHP_CONFIG_DIR: folder };
  const php = spawn("php", ["-S", "127.0.0.1:0", "-t", WWW], { env, stdio: ["ignore", "ignore", "pipe"] });
  context.after(() => php.kill());
  const [line] = await once(createInterface(php.stderr), "line");
  const origin = line.match(/http:\/\/[\d.:]+/)[0];
  const write = (name, variable, value) => {
    writeFileSync(`${folder}/${name}.json`, JSON.stringify(value));
    writeFileSync(
      `${folder}/${name}.php`,
      `<?php $${variable} = json_decode(file_get_contents(__DIR__ . "/${name}.json"), true);`,
    );
  };
  mkdirSync(`${folder}/sessions`);
  write("config", "config", {
    baseurlpath: `${origin}/`,
    certdir: folder,
    tempdir: folder,
    secretsalt: "salt",
    timezone: "UTC",
    "logging.handler": "errorlog",
    "enable.saml20-idp": true,
    "module.enable": { exampleauth: true, core: true, saml: true },
    "session.cookie.secure": false,
    "session.phpsession.savepath": `${folder}/sessions`,
    "metadata.sources": [
      { type: "flatfile", directory: folder },
      { type: "xml", file: `${folder}/service.xml` },
    ],
  });
  write("authsources", "config", {
    people: { 0: "exampleauth:UserPass", "ada:secret": { mail: ["ada@example.com"] } },
  });
  write("saml20-idp-hosted", "metadata", {
    "https://idp.example.com": {
      host: "__DEFAULT__",
      privatekey: "key",
      certificate: "certificate",
      auth: "people",
      authproc: { 1: { class: "saml:AttributeNameID", attribute: "mail", Format: EMAIL } },
      NameIDFormat: EMAIL,
      "simplesaml.nameidattribute": "mail",
    },
  });
  const trust = (metadata) => writeFileSync(`${folder}/service.xml`, metadata);
  trust(
    '<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="none"><AffiliationDescriptor affiliationOwnerID="none"><AffiliateMember>none</AffiliateMember></AffiliationDescriptor></EntityDescriptor>',
  );
  return { origin, trust, metadata: await (await fetch(`${origin}/saml2/idp/metadata.php`)).text() };
}
