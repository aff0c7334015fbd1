// The HTML report of a rehearsal, in a browser.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { open } from "./browser.js";

const HOSTILE = "<img src=//example.invalid/x onerror=alert(1)>";

test("a report for 3,000 people can be sorted and filtered, and names stay text", async (context) => {
  const folder = mkdtempSync(`${tmpdir()}/report-`);
  context.after(() => rmSync(folder, { recursive: true }));
  const rows = (row) => Array.from({ length: 3000 }, (_, n) => row(n)).join("\n");
  writeFileSync(`${folder}/people`, `userName\n${HOSTILE}\n${rows((n) => `p${n}@example.com`)}`);
  writeFileSync(
    `${folder}/accounts`,
    `login,email,repos\n${rows((n) => `${n < 120 ? "old" : "p"}${n},p${n}@example.com,${n}`)}`,
  );
  const flags = ["rehearse", "people", "--accounts", "accounts", "--format", "html"];
  const { stdout } = spawnSync(process.env.GHES_SCIM_BINARY, flags, { cwd: folder, maxBuffer: 1 << 26 });
  writeFileSync(`${folder}/report.html`, stdout);

  // The origin of a file is "null".
  const { page, trouble } = await open(context, "null");
  await page.goto(`file://${folder}/report.html`);
  assert.equal(await page.locator("section", { hasText: "refused:" }).locator("td").first().textContent(), HOSTILE);
  const bar = await page.locator("rect.adopted").first().boundingBox();
  assert.ok(bar.width > 10 * (await page.locator("rect.created").boundingBox()).width);

  const lockedOut = page.locator("section", { hasText: "locked-out:" });
  const names = () => lockedOut.locator("tbody tr:visible td:first-child").allTextContents();
  assert.equal((await names())[0], "old119");
  await lockedOut.getByRole("button", { name: "Repositories" }).click();
  assert.deepEqual((await names()).slice(8, 12), ["old8", "old9", "old10", "old11"]);
  await lockedOut.getByRole("searchbox").fill("OLD11 p117");
  assert.deepEqual(await names(), ["old117"]);

  await page.emulateMedia({ media: "print" });
  assert.ok(await lockedOut.getByText("1 of 120 rows").isVisible());
  assert.ok(await lockedOut.getByRole("searchbox").isHidden());
  assert.deepEqual(trouble, []);
});
