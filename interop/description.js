import assert from "node:assert/strict";
import Ajv from "ajv";
import addFormats from "ajv-formats";

/** Returns a function that asserts that a reply is one that an OpenAPI description allows. */
export function checker(description) {
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true, validateSchema: false, logger: false }));
  ajv.addSchema({ components: { schemas: description.components.schemas } }, "description");
  return (method, path, status, body) => {
    const where = `${method} ${path} ${status}`;
    const responses = description.paths[path]?.[method.toLowerCase()]?.responses ?? {};
    let response = responses[status] ?? responses.default;
    assert.ok(response, `${where} is not described`);
    if (response.$ref) response = description.components.responses[response.$ref.split("/").at(-1)];
    const schema = Object.values(response.content ?? {})[0]?.schema;
    if (status === 204) assert.ok(!body, where);
    if (!schema) return;
    const validate = ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"description#/')));
    assert.ok(validate(body), `${where}: ${ajv.errorsText(validate.errors)}`);
  };
}
