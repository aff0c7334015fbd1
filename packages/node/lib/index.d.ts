/**
 * Runs a test with a GHES of its own, on the server that `GHES_URL` names or else on one that is started for it.
 * It rejects on a finding, a note or a fault that never fired, so return or await it.
 */
export function withSandbox<T>(...given: SandboxArguments<T>): Promise<T>;

/** Starts a server in memory on a free port, with the flags of `ghes-scim exec`. It ends with this process. */
export function start(...flags: string[]): Promise<Server>;

export type Test<T> = (ghes: Sandbox) => T | Promise<T>;
export type SandboxArguments<T> = [test: Test<T>] | [options: SandboxOptions, test: Test<T>];

export interface SandboxOptions {
  /** The accounts, organizations and teams to start with. */
  seed?: object;
  /** Named as in the config file, such as `{ mode: "strict" }`. */
  settings?: object;
  /** The seconds without a request after which the sandbox expires. The default is an hour. */
  ttl?: number;
}

export interface Response {
  status: number;
  /** The names are in lower case. */
  headers: Record<string, string | string[] | undefined>;
  text: string;
  // biome-ignore lint/suspicious/noExplicitAny: A test reads it as freely as the result of JSON.parse.
  json(): any;
}

export interface Client {
  /** The server's address. */
  url: string;
  token: string;
  /** The path of the server's self-signed certificate, if it has one. */
  caCert?: string | undefined;
  /** Sends the token to `path`, which starts with a slash or is a whole URL. Any status is returned. */
  request(method: string, path: string, body?: unknown, headers?: Record<string, string>): Promise<Response>;
  get(path: string): Promise<Response>;
  post(path: string, body?: unknown): Promise<Response>;
  put(path: string, body?: unknown): Promise<Response>;
  patch(path: string, body?: unknown): Promise<Response>;
  delete(path: string): Promise<Response>;
}

/** A running server. Its `token` is an admin token. */
export interface Server extends Client {
  withSandbox<T>(...given: SandboxArguments<T>): Promise<T>;
  stop(): Promise<void>;
}

/** Give `scimUrl` and `token` to the connector under test, and with HTTPS also `caCert`. */
export interface Sandbox extends Client {
  id: string;
  scimUrl: string;
  /** Makes requests fail, as in `{ method: "POST", status: 503 }`. The fault has to fire. */
  addFault(fault: Fault): Promise<void>;
  /** Says that the test provokes a finding or a note of this rule, which then has to come. */
  expectFinding(rule: string): void;
  /** Rejects on each difference from these people and groups. Returns what was not checked. */
  assertState(expected: object, options?: { accept?: string[]; groupName?: string }): Promise<string[]>;
  /** Describes each finding and note that is not expected, and each fault or expected finding that never came. */
  problems(): Promise<string[]>;
}

export interface Fault {
  method?: string;
  path?: string;
  skip?: number;
  times?: number;
  status?: number;
  retryAfter?: number;
  delayMs?: number;
  disconnect?: boolean;
  when?: "before" | "after";
}
