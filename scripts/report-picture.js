// Makes docs/report.png: the HTML report of fixtures/demo, as someone who installed the package would get it.
import { execFileSync, execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium || true").toString().trim();
if (!executablePath) throw new Error("install Chromium, or set CHROMIUM to its path");

const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
const cwd = mkdtempSync(join(tmpdir(), "uncallback-picture-"));
try {
  cpSync(join(checkout, "fixtures/demo"), cwd, { recursive: true });
  mkdirSync(join(cwd, "node_modules/.bin"), { recursive: true });
  symlinkSync(join(checkout, "bin/uncallback.js"), join(cwd, "node_modules/.bin/uncallback"));
  execFileSync("npm", ["exec", "--offline", "--no", "--", "uncallback", "-o", "report.html"], {
    cwd,
    stdio: "inherit",
  });

  const page = await browser.newPage({ viewport: { width: 1440, height: 800 } });
  await page.goto(pathToFileURL(join(cwd, "report.html")).href);
  await page.click('#changes nav [title="lib/store.js"]');
  await page.screenshot({ path: join(checkout, "docs/report.png") });
} finally {
  await browser.close();
  rmSync(cwd, { recursive: true, force: true });
}
