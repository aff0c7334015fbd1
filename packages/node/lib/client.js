// Requests to the server. Unlike fetch, these modules can be given a certificate to trust.

const { readFileSync } = require("node:fs");
const http = require("node:http");
const https = require("node:https");

/** @import * as api from "./index.js" */

const TIMEOUT_MS = 120_000;
// The server tells clients apart by this, so what a test sends is not taken for the connector's traffic.
const USER_AGENT = "the-test";

/** @implements {api.Client} */
class Client {
  /**
   * @param {string} url
   * @param {string} token
   * @param {string} [caCert]
   */
  constructor(url, token, caCert) {
    this.url = url.replace(/\/+$/, "");
    this.token = token;
    this.caCert = caCert;
  }

  /** @type {api.Client["request"]} */
  async request(method, path, body, ownHeaders) {
    const url = path.startsWith("/") ? this.url + path : path;
    if (!URL.canParse(url) || new URL(url).origin !== new URL(this.url).origin) {
      throw new Error(`The path "${path}" must start with a slash or with ${this.url}.`);
    }
    const type = url.includes("/scim/") ? "application/scim+json" : "application/json";
    const headers = {
      authorization: `Bearer ${this.token}`,
      "user-agent": USER_AGENT,
      ...(body === undefined ? {} : { "content-type": type }),
      ...ownHeaders,
    };
    const options = {
      method,
      headers,
      agent: false,
      timeout: TIMEOUT_MS,
      ca: this.caCert && readFileSync(this.caCert),
    };
    try {
      /** @type {http.IncomingMessage} */
      const reply = await new Promise((resolve, reject) => {
        const request = (url.startsWith("https:") ? https : http).request(url, options, resolve);
        request.on("timeout", () => request.destroy(new Error("it timed out")));
        request.on("error", reject).end(JSON.stringify(body));
      });
      let text = "";
      for await (const chunk of reply.setEncoding("utf8")) text += chunk;
      return { status: reply.statusCode ?? 0, headers: reply.headers, text, json: () => JSON.parse(text) };
    } catch (cause) {
      throw new Error(`${method} ${path} got no answer from ${this.url}: ${cause}`, { cause });
    }
  }

  /** @type {api.Client["get"]} */
  get(path) {
    return this.request("GET", path);
  }

  /** @type {api.Client["post"]} */
  post(path, body) {
    return this.request("POST", path, body);
  }

  /** @type {api.Client["put"]} */
  put(path, body) {
    return this.request("PUT", path, body);
  }

  /** @type {api.Client["patch"]} */
  patch(path, body) {
    return this.request("PATCH", path, body);
  }

  /** @type {api.Client["delete"]} */
  delete(path) {
    return this.request("DELETE", path);
  }
}

/**
 * Calls the control API, throws if it refuses, and returns the reply's JSON.
 * @template Reply
 * @param {api.Client} client
 * @param {string} method
 * @param {string} endpoint
 * @param {unknown} [body]
 * @returns {Promise<Reply>}
 */
async function control(client, method, endpoint, body) {
  const path = `/_emulator/${endpoint}`;
  return jsonOf(await client.request(method, path, body), `${method} ${path}`);
}

/**
 * @param {api.Response} reply
 * @param {string} requestLine
 */
function jsonOf(reply, requestLine) {
  if (reply.status >= 400) throw new Error(`${requestLine} got ${reply.status}: ${reply.text}`);
  return JSON.parse(reply.text || "null");
}

module.exports = { Client, control, jsonOf };
