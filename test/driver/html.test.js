import { execSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { renderHtml } from "../../src/report/html/page.js";
import { writeTree } from "../harness/file-tree.js";
import { PRIVATE, program, project, snapshot, text, uncallback } from "./support/project.js";
import { change, result, SMALL, TAGS } from "./support/results.js";

const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium || true").toString().trim();

function many(files, perFile) {
  const names = Array.from({ length: files }, (_, index) => `src/some/long/folder/file-${1000 + index}.js`);
  const lines = (word) => Array.from({ length: perFile }, (_, index) => `${word}(${index});\n`);
  return result({
    files: names.map((file) => ({
      file,
      before: lines("old").join("// next\n"),
      after: lines("new").join("// next\n"),
    })),
    changes: names.flatMap((file) =>
      lines("").map((_, index) => change(`f${index}`, file, 2 * index + 1, 2 * index + 1)),
    ),
  });
}

// `.ci/run` installs Chromium, so these always run there.
describe.skipIf(!executablePath)("the HTML report, in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(() => browser?.close());

  async function visit(path) {
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    onTestFinished(() => page.close());
    const events = [];
    page.on("request", (request) => events.push(request.resourceType()));
    page.on("console", (message) => events.push(message.text()));
    page.on("pageerror", (error) => events.push(error.message));
    await page.goto(pathToFileURL(path).href);
    return { page, events, texts: (selector) => page.locator(selector).filter({ visible: true }).allTextContents() };
  }

  function open(given = SMALL) {
    const cwd = project({ "b.js": "first\nfunction two(cb) {}\n" });
    writeTree(cwd, { "report.html": renderHtml(given, cwd, "uncallback lib") });
    return visit(join(cwd, "report.html"));
  }

  test("shows each change with its own lines and assumptions, and loads nothing", async () => {
    const { texts, events } = await open();
    expect(await texts("[data-tab]")).toEqual([
      "Changes 2",
      "Assumptions 1",
      "Blockers 2",
      "Skipped 3",
      "Callback bugs 1",
      "Notes 5",
    ]);
    expect(await texts("nav [title='lib/a.js'] span")).toEqual(["lib/a.js", "1 assumed", "2"]);
    expect(await texts(".entry h3")).toEqual(["load", "save", "Imports, exports and callers", "New file"]);
    expect(await texts(".assumed .assumption")).toEqual([
      expect.stringMatching(/^calls-back-once of db\.get \(line 4\)\. \w/),
    ]);
    expect(await texts(".assumed th.marked")).toEqual(["4"]);
    expect(await texts(".proven td.added")).toEqual([
      "/** @returns a promise */",
      "async function save() {",
      "  return load();",
    ]);
    expect(await texts("td.reindented")).toEqual([`    log(row); // ${TAGS}`, `  log(row); // ${TAGS}`]);
    expect(events).toEqual(["document"]);
  });

  test("source text stays text", async () => {
    const { page, texts } = await open({ ...SMALL, changes: [{ ...SMALL.changes[0], id: TAGS }] });
    expect(await page.locator("#from-source, i").count()).toBe(0);
    expect(await texts("nav .name")).toContain('lib/<i>"new".js');
    await page.check(".change input");
    expect(await page.textContent("#command")).toContain(`--reject '${TAGS}'`);
  });

  test("filters narrow to changes, and the counts follow", async () => {
    const { page, texts } = await open();
    await page.fill("#filter", "SHAPE a.js");
    expect(await texts(".entry h3")).toEqual(["load"]);
    expect(await texts("[data-kind]")).toEqual(["all 1", "proven 0", "assumed 1", "rejected 0"]);
    expect(await texts("[data-tab=changes], [data-tab=skipped]")).toEqual(["Changes 1 of 2", "Skipped 0 of 3"]);
    await page.fill("#filter", "zzz");
    expect(await texts(".no-match")).toHaveLength(1);
    await page.fill("#filter", "");
    await page.click("[data-kind=proven]");
    expect(await texts(".entry h3")).toEqual(["save"]);
    expect(await texts("nav [title] span")).toEqual(["lib/a.js", "1"]);
  });

  test("an assumed callee leads to its changes, and a blocker to what it holds back", async () => {
    const { page, texts } = await open();
    await page.click("[data-tab=assumptions]");
    await page.click("#assumptions .link");
    expect(await texts(".entry h3")).toEqual(["load"]);

    await page.click("[data-tab=blockers]");
    expect(await texts(".entry h3, .flag")).toEqual(["plugins.fireHook", "--once plugins.fireHook", "one"]);
    await page.click("text=holds back 167 functions");
    expect(await texts(".entry h3")).toEqual(["two"]);
    expect(await texts("tr.marked td")).toEqual(["function two(cb) {}"]);
    expect(await texts(".message code")).toEqual(["hook"]);
    await page.click("#focus");
    expect(await texts(".entry h3")).toEqual([TAGS, "two", "one"]);
  });

  test("a rejection goes into the command, warns the callers, and survives a reload", async () => {
    const { page, texts } = await open();
    await page.check(".assumed input");
    await page.reload();
    expect(await texts("#tally")).toEqual(["1 accepted, 1 rejected"]);
    expect(await texts(".proven .knock-on")).toHaveLength(1);
    await page.click("#copy");
    await page.waitForSelector("text=Copied");
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
      "uncallback lib --reviewed 0123456789ab --reject 'd.js#drop' --reject 'lib/a.js#load' --write",
    );
  });

  test.each([
    ["a report of written changes", { ...SMALL, written: true }],
    ["an empty report", result({})],
  ])("%s offers no command", async (_, given) => {
    const { page, events } = await open(given);
    expect(await page.locator("footer, .change input").count()).toBe(0);
    expect(events).toEqual(["document"]);
  });

  test("500 changes are shown a file at a time, under its name, and their command stays short", async () => {
    const { page, texts } = await open(many(25, 20));
    expect(await texts(".change")).toHaveLength(20);
    await page.click("#changes .next");
    await page.evaluate(() => scrollTo(0, 1200));
    expect(await page.evaluate(() => document.elementFromPoint(600, 60).textContent)).toContain("file-1001.js");
    await page.click("#changes [data-group=all]");
    await page.click("#changes .more");
    expect(await texts(".change")).toHaveLength(100);
    await page.click("#reject-shown");
    expect(await texts("#tally")).toEqual(["0 accepted, 500 rejected"]);
    expect(await page.textContent("#command")).toMatch(/^uncallback lib --reviewed 0123456789ab\.[\w-]{84} --write$/);
  });

  test.each([[[2]], [[0, 1, 3, 4, 6, 8, 9]]])(
    "the command applies all but the changes in files %j",
    async (rejected) => {
      const names = Array.from({ length: 10 }, (_, index) => `it's lib/f${index}.js`);
      const files = {
        ...PRIVATE,
        ...Object.fromEntries([...names, "it's lib/skip.js", "other.js"].map((name) => [name, program()])),
      };
      const [cwd, report] = [project(files), join(project({}), "report.html")];
      uncallback(cwd, ["it's lib", "--ignore", "sk*.js", "--helper", "inline", "-o", report]);
      const { page } = await visit(report);
      for (const index of rejected) {
        await page.fill("#filter", `f${index}.js`);
        await page.click("#reject-shown");
      }
      execSync(await page.textContent("#command"), { cwd, stdio: "pipe" });
      const changed = Object.keys(snapshot(cwd)).filter((name) => text(cwd, name) !== files[name]);
      expect(changed.sort()).toEqual(names.filter((_, index) => !rejected.includes(index)));
    },
  );
});
