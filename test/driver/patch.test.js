import { chmodSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { renderPatch } from "../../src/report/patch.js";
import { writeTree } from "../harness/file-tree.js";
import { seen } from "./support/fake-engine.js";
import { commitAll, git, PRIVATE, project, snapshot, text } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

const FORMS = {
  CRLF: (word) => `${word} a\r\n// café\r\n`,
  "mixed line ends": (word) => `// one\n// two\r${word} a\r\n// three\n`,
  "no final newline": (word) => `// one\n${word} a`,
  "a BOM": (word) => `\uFEFF${word} a\n`,
  "Latin-1": (word) => Buffer.from(`${word} a // café \x80\n`, "latin1"),
  "Latin-1 after a BOM": (word) => Buffer.from(`\xEF\xBB\xBF${word} a // café\n`, "latin1"),
  "UTF-16LE": (word) => Buffer.from(`\uFEFF${word} a\r\n// 日本語 ${"text ".repeat(40)}\r\n`, "utf16le"),
  "UTF-16BE": (word) => Buffer.from(`\uFEFF${word} a\n// 日本語\n`, "utf16le").swap16(),
  "UTF-16 with no BOM": (word) => Buffer.from(`${word} a\n`, "utf16le"),
};

async function applyPatch(cwd, options, applyIn = cwd) {
  git(applyIn, ["apply"], renderPatch((await migrate({ cwd, ...options })).files, cwd));
}

test.each(Object.keys(FORMS))("a file with %s keeps its form, written or patched", async (form) => {
  const files = (word) => ({ ...PRIVATE, "0.js": `${word} first\n`, "a.js": FORMS[form](word), "z.js": `${word} z\n` });
  const [written, patched] = [project(files("old")), commitAll(project(files("old")))];
  await migrate({ cwd: written, write: true });
  await applyPatch(patched);
  expect(snapshot(written)).toEqual(snapshot(project(files("new"))));
  expect(snapshot(patched)).toEqual(snapshot(written));
});

test("the engine gets decoded text without the mark", async () => {
  await migrate({ cwd: project({ "a.js": FORMS["UTF-16BE"]("old") }) });
  expect(seen.at(-1).sources[0].text).toBe("old a\n// 日本語\n");
});

test.each(["my lib/a b.js", "größe/日本.js", 'q"uo\\te.js', "tab\tand\nline.js", "-dash.js"])(
  "git applies a patch for %j and a new file beside it",
  async (name) => {
    const [written, patched] = [0, 1].map(() => project({ ...PRIVATE, [name]: "old a helped\n" }));
    await migrate({ cwd: written, write: true });
    await applyPatch(patched);
    expect(text(patched, name)).toBe("new a\n");
    expect(Object.keys(snapshot(patched))).toHaveLength(3);
    expect(snapshot(patched)).toEqual(snapshot(written));
  },
);

test.each([".", "app"])("a patch made in a subfolder applies in %s", async (place) => {
  const root = commitAll(project({ "app/package.json": "{}", "app/lib/a.js": "old a\n" }));
  await applyPatch(join(root, "app"), {}, join(root, place));
  expect(text(root, "app/lib/a.js")).toBe("new a\n");
});

test("a patch for a file above the working folder applies where they meet", async () => {
  const root = project({ ...PRIVATE, "lib/a.js": "old a\n", "test/b.js": "" });
  await applyPatch(join(root, "test"), { paths: ["../lib"] }, root);
  expect(text(root, "lib/a.js")).toBe("new a\n");
});

test("a script stays executable", async () => {
  const cwd = project({ ...PRIVATE, tool: "#!/usr/bin/env node\nold a\n" });
  chmodSync(join(cwd, "tool"), 0o775);
  await migrate({ cwd, write: true });
  expect(text(cwd, "tool")).toContain("new a");
  expect(statSync(join(cwd, "tool")).mode & 0o777).toBe(0o775);
});

test("git turns any text into any other by our patch", () => {
  const line = fc.constantFrom("a\n", "b\n", "c\r\n", "\n", "-- x\n", "++ y\n", "@@ z\n", "\\ w\n", "tail");
  const content = fc.array(line, { maxLength: 40, size: "max" }).map((lines) => lines.join(""));
  const files = fc
    .sample(fc.tuple(content, content), { seed: 1, numRuns: 300 })
    .filter(([before, after]) => before !== after)
    .map(([before, after], index) => ({ file: `${index}.js`, before, after, encoding: "utf8" }));
  const side = (key) => Object.fromEntries(files.map((each) => [each.file, each[key]]));
  const cwd = project({});
  writeTree(cwd, side("before"));
  git(cwd, ["apply"], renderPatch(files, cwd));
  expect(snapshot(cwd)).toEqual(side("after"));
});
