import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

/** A page in Chromium for one test, and a list that collects its errors and its requests to other origins. */
export async function open(context, ...origins) {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  context.after(() => browser.close());
  const page = await (await browser.newContext()).newPage();
  const trouble = [];
  page.on("dialog", (dialog) => trouble.push(`a script ran: ${dialog.message()}`) && dialog.dismiss());
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
  page.on("request", (request) => origins.includes(new URL(request.url()).origin) || trouble.push(request.url()));
  return { page, trouble };
}
