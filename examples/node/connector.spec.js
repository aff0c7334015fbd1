// The same works under Vitest. Run this with `npx vitest run spec`.

import { withSandbox } from "ghes-scim";
import { expect, test } from "vitest";
import { push } from "./connector.js";

const ADA = { id: "e1", email: "ada@example.com", name: "Ada Lee" };

test("a leaver is suspended", () =>
  withSandbox(async (ghes) => {
    for (const active of [true, false]) await push(ghes, { ...ADA, active });
    const { Resources } = (await ghes.get(`${ghes.scimUrl}/Users`)).json();
    expect(Resources).toMatchObject([{ userName: ADA.email, active: false }]);
  }));
