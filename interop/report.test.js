// The HTML report of a rehearsal, in a browser.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { open } from "./browser.js";

const HOSTILE = "<img src=//example.invalid/x onerror=alert(1)>";

const rows = (count, row) => Array.from({ length: count }, (_, n) => row(n)).join("\n");

/** Opens the report for these files. Each but `people` is given with the flag of its name. */
async function openReport(context, files) {
  const folder = mkdtempSync(`${tmpdir()}/report-`);
  context.after(() => rmSync(folder, { recursive: true }));
  const flags = ["rehearse", "--format", "html", "--output", "report.html"];
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(`${folder}/${name}`, content);
    flags.push(...(name === "people" ? [name] : [`--${name}`, name]));
  }
  spawnSync(process.env.GHES_SCIM_BINARY, flags, { cwd: folder });
  // The origin of a file is "null".
  const { page, trouble } = await open(context, "null");
  await page.goto(`file://${folder}/report.html`);
  return { page, trouble };
}

test("a report for 3,000 people can be sorted and filtered, and names stay text", async (context) => {
  const account = (n) => `${n < 120 ? "old" : "p"}${n},p${n}@example.com,${n},true`;
  const { page, trouble } = await openReport(context, {
    people: `userName\n${HOSTILE}\n${rows(3000, (n) => `p${n}@example.com`)}`,
    accounts: `login,email,repos,dormant\n${rows(3000, account)}`,
  });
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

test("each printed page of a long table has its column headings, and none ends in a title", async (context) => {
  const { page } = await openReport(context, {
    people: `userName\n${rows(90, (n) => `refused${n}-`)}`,
    accounts: `login,email\n${rows(90, (n) => `locked${n},locked${n}@example.com`)}`,
  });
  const titles = await page.locator("h2").allTextContents();
  const pdf = await page.pdf({ preferCSSPageSize: true });
  const pages = execFileSync("pdftotext", ["-layout", "-", "-"], { input: pdf, encoding: "utf8" }).split("\f");
  for (const [section, row] of [
    ["refused:", /^\s*refused\d+-/m],
    ["locked-out:", /^\s*locked\d+ /m],
  ]) {
    const headings = await page.locator("section", { hasText: section }).locator("th").allTextContents();
    const filled = pages.filter((text) => row.test(text));
    assert.ok(filled.length >= 3, `${section} fills ${filled.length} pages`);
    for (const text of filled) assert.match(text, new RegExp(headings.join("\\s+")));
  }
  for (const text of pages) {
    const lastLine = text.trim().split("\n").at(-1).trim();
    assert.ok(!titles.includes(lastLine), lastLine);
  }
});

test("a large team leaves room for each column, and a filter finds everybody in it", async (context) => {
  const { page, trouble } = await openReport(context, {
    people: `userName\njosé@example.com\nzoë@example.com\n${rows(400, (n) => `p${n}@example.com`)}`,
    accounts: `login,email\n${rows(435, (n) => `p${n},p${n}@example.com`)}`,
    groups: `group,userName\n${rows(400, (n) => `Eng,p${n}@example.com`)}`,
    teams: `org,team,login\n${rows(435, (n) => `acme,eng,p${n}`)}`,
  });
  const section = (title) => page.locator("section", { has: page.locator("h2", { hasText: title }) });
  const width = async (name) =>
    (
      await section(/^Teams/)
        .locator("th", { hasText: name })
        .boundingBox()
    ).width;
  assert.ok((await width("Loses")) > 0.9 * (await width("Keeps")));

  await section("loses-access:").getByRole("searchbox").fill("p434");
  assert.match(await section("loses-access:").innerText(), /p433, p434/);
  await section("refused:").getByRole("searchbox").fill("jose");
  assert.deepEqual(await section("refused:").locator("tbody tr:visible td:first-child").allTextContents(), [
    "josé@example.com",
  ]);
  assert.doesNotMatch(await page.locator("body").textContent(), /checksum/);
  assert.deepEqual(trouble, []);
});
