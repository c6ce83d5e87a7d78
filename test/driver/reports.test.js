import { execSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import picocolors from "picocolors";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { renderDetails } from "../../src/report/details.js";
import { renderHtml } from "../../src/report/html/page.js";
import { renderTerminalDiff } from "../../src/report/terminal-diff.js";
import { writeTree } from "../harness/file-tree.js";
import { project } from "./support/project.js";

const TAGS = `</td></script><b id="from-source">"&amp;`;
const at = (file, line = 1) => ({ file, line, column: 1 });
const change = (name, file, more) => ({
  id: name,
  transform: "flatten",
  name,
  location: at(file),
  summary: "becomes async",
  evidence: [{ kind: "catalogue", callee: "fs.readFile", location: at(file) }],
  differences: ["timing"],
  repairs: [],
  ...more,
});
const refusal = (code, name, file) => ({ code, name, location: at(file, 2), cause: "a cause", nextStep: "a step" });

const RESULT = {
  written: false,
  files: [
    { file: "lib/a.js", before: `same\r\nread(cb); // ${TAGS}\r\n`, after: "same\r\nawait read();\r\nmore\r\n" },
    { file: 'lib/<i>"new".js', before: null, after: "helper\x1b[2J\n" },
  ],
  changes: [
    change("load", "lib/a.js", { repairs: [{ code: "missing-return", location: at("lib/a.js"), message: "returns" }] }),
    change("save", "lib/a.js", { signature: { before: "save(cb)", after: "save()" } }),
  ],
  refusals: [refusal("rare", "one", "lib/a.js"), refusal("common", "two", "b.js"), refusal("common", TAGS, "b.js")],
  findings: [{ code: "ignored-error", location: at("b.js"), message: "dropped" }],
  detections: [],
  notes: [{ code: "unused-dependency", message: "async can go" }],
  skippedFiles: [{ code: "generated", location: at("c.js"), message: "minified" }],
  verification: {
    command: "npm test",
    runs: 5,
    takenBack: [{ change: change("drop", "d.js"), reason: "failed", output: `1 failing\r\n\x07${TAGS}` }],
  },
  totals: { files: 4, changedFiles: 2, converted: 2, skipped: 3, findings: 1 },
};

describe("text", () => {
  const plain = picocolors.createColors(false);

  test("lists all that needs a look, and the rest when verbose", () => {
    const details = renderDetails(RESULT, plain, false);
    expect(details).toContain("lib/a.js:2  rare  one: a cause\n      Next: a step");
    expect(details).toContain("b.js:1  ignored-error  dropped");
    expect(details).toContain("lib/a.js:1  missing-return  returns");
    expect(details).toContain("save(cb) is now save()");
    expect(details).toContain("1 failing\n      \\x07");
    expect(details).toContain("unused-dependency  async can go");
    expect(details).not.toMatch(/Evidence|minified/);
    expect(renderDetails(RESULT, plain, true)).toMatch(/Evidence for fs.readFile: catalogue[^]*minified/);
  });

  test("the terminal diff is coloured, and shows control characters", () => {
    const diff = renderTerminalDiff(RESULT.files, picocolors.createColors(true));
    expect(diff).toContain("\x1b[32m+await read();\x1b[39m\n");
    expect(diff).toContain("+helper\\x1b[2J");
  });
});

const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium || true").toString().trim();

// `.ci/run` installs Chromium, so these always run there.
describe.skipIf(!executablePath)("HTML, in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(() => browser?.close());

  async function open() {
    const cwd = project({ "b.js": "first\nfunction two(cb) {}\n" });
    writeTree(cwd, { "report.html": renderHtml(RESULT, cwd) });
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const events = [];
    page.on("request", (request) => events.push(request.resourceType()));
    page.on("console", (message) => events.push(message.text()));
    page.on("pageerror", (error) => events.push(error.message));
    await page.goto(pathToFileURL(join(cwd, "report.html")).href);
    return { page, events, texts: (selector) => page.locator(selector).allTextContents() };
  }

  test("shows totals, progress, paired lines and reasons, and loads nothing", async () => {
    const { texts, events } = await open();
    expect(await texts(".totals b")).toEqual(["2", "3", "4", "2", "1"]);
    expect(await texts(".progress tr:has-text('lib/a.js') td")).toEqual(["lib/a.js", "2", "1", ""]);
    expect(await texts(".diff tr:has(.async) td")).toEqual(["2", `read(cb); // ${TAGS}`, "2", "await read();"]);
    expect(await texts(".reason summary code")).toEqual(["common", "rare"]);
    expect(await texts(".reason pre")).toContain("function two(cb) {}\n");
    expect(events).toEqual(["document"]);
  });

  test("source text stays text", async () => {
    const { page, texts } = await open();
    expect(await page.locator("#from-source, i").count()).toBe(0);
    expect(await texts("summary code")).toContain('lib/<i>"new".js');
  });

  test("the filter narrows every section", async () => {
    const { page, texts } = await open();
    await page.fill("#filter", "COMMON two");
    expect(await texts("h2:visible")).toEqual(["Files", "Skipped"]);
    expect(await texts("li:visible")).toEqual([expect.stringContaining("two: a cause")]);
    await page.fill("#filter", "zzz");
    expect(await page.isVisible("#no-match")).toBe(true);
    await page.fill("#filter", "");
    expect(await page.locator(".diff:visible").count()).toBe(2);
  });
});
