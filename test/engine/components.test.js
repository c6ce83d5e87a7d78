import { describe, expect, test } from "vitest";
import { migrate } from "../../dist/src/index.js";
import { Component } from "../../dist/src/project/components/component.js";
import { scriptsIn } from "../../dist/src/project/components/blocks.js";
import { parseFile } from "../../dist/src/syntax/file.js";
import { writeTree } from "../harness/file-tree.js";
import { text } from "../driver/support/project.js";
import { migrated, outputOf } from "./support/migrated.js";

const MODULES = { "package.json": '{ "private": true, "type": "module" }' };
const IMPORT = 'import fs from "fs";\n';
const SIZE = `function size(name, cb) {
  fs.stat(name, function (err, stats) {
    if (err) return cb(err);
    cb(null, stats.size);
  });
}
`;
const CALL = `size("package.json", function (err, bytes) {
  if (err) throw err;
  console.log(bytes);
});
`;
const SCRIPT = `${IMPORT}\n${SIZE}\n${CALL}`;
const TEMPLATE = "<!-- <script>old()</script> -->\n<template>\n  <p>größe {{ 1 < 2 }}</p>\n</template>\n\n";
const STYLE = "\n<style>\np { color: red }\n</style>";

const indented = (code) => code.replace(/^(?=.)/gm, "  ");
const blocksOf = (whole) => [...whole.matchAll(/^\uFEFF?<script.*>([^]*?)<\/script>/gm)].map(([, code]) => code);
const markupOf = (whole) => blocksOf(whole).reduce((rest, code) => rest.replace(code.trim(), ""), whole);

/** Runs the script blocks as one module, followed by what the markup would do. */
function run(folder, name, markup = "") {
  writeTree(folder, { "run.mjs": `${blocksOf(text(folder, name)).join("\n")}\n${markup}` });
  return outputOf(folder, "run.mjs");
}

describe("the script is migrated, and every byte around it kept", () => {
  test.each([
    ["a.vue", `${TEMPLATE}<script>\n${SCRIPT}</script>\n${STYLE}`],
    ["setup.vue", `<script setup generic="T extends A<B>">\n\n${SCRIPT}\n</script>\n${TEMPLATE}`],
    ["windows.vue", `\uFEFF${TEMPLATE}<script>\n${SCRIPT}</script>\n`.replaceAll("\n", "\r\n")],
    ["two.vue", `<script>\n${IMPORT}${SIZE}</script>\n${TEMPLATE}<script setup>\n${CALL}</script>`],
    ["a.svelte", `<script>\n${indented(SCRIPT)}</script>\n\n<p>{1 < 2}</p>\n`],
    [
      "two.svelte",
      `<script context="module">\n${indented(IMPORT + SIZE)}</script>\n<script>\n${indented(CALL)}</script>\n`,
    ],
  ])("%s", async (name, before) => {
    const { folder, changes } = await migrated({ ...MODULES, [name]: before });
    const after = text(folder, name);
    expect(after).toContain("async function size(name)");
    expect(after).not.toMatch(/uncallback/i);
    expect(markupOf(after)).toBe(markupOf(before));
    expect(/(?<!\r)\n/.test(after)).toBe(!before.includes("\r"));
    const lineOf = (code) => before.slice(0, before.indexOf(code)).split("\n").length;
    const lines = changes.map(({ location }) => location.line).sort((a, b) => a - b);
    expect(lines).toEqual([lineOf("function size"), lineOf('size("package')]);
    expect((await migrate({ cwd: folder })).files).toEqual([]);
    expect(run(folder, name)).toBe("37\n");
  });

  test("TypeScript gets its types", async () => {
    const script = `function twice(n: number, cb: (err: Error | null, result?: number) => void) {
  if (n < 0) return cb(new Error("negative"));
  half(n * 4, (err, result) => {
    if (err) return cb(err);
    cb(null, result! + 0);
  });
}
function half(n: number, cb: (err: Error | null, result?: number) => void) {
  setTimeout(() => cb(null, n / 2), 1);
}
`;
    const { folder } = await migrated({ "a.vue": `${TEMPLATE}<script lang="ts">\n${script}</script>\n` });
    expect(text(folder, "a.vue")).toContain("async function twice(n: number): Promise<number>");
  });
});

test("top-level code does not become a top-level await", async () => {
  const script = `${IMPORT}fs.stat(".", function (err, first) {
  if (err) throw err;
  fs.stat("..", function (err, second) {
    if (err) throw err;
    console.log(first.isDirectory(), second.isDirectory());
  });
});
`;
  const { folder } = await migrated({ ...MODULES, "a.vue": `<script setup>\n${script}</script>\n` });
  expect(text(folder, "a.vue")).toContain("await");
  expect(run(folder, "a.vue", 'console.log("set up");')).toBe("set up\ntrue true\n");
});

describe("the markup is an unseen caller", () => {
  const USE = 'size("package.json", (err, bytes) => console.log(bytes));';

  test.each([
    ["a.vue", `<script setup>\n${SCRIPT}</script>\n<template><a @click="size(name, show)" /></template>`],
    ["a.svelte", `<script>\n${SCRIPT}</script>\n<a on:click={() => size(name, show)} />`],
    ["exported.svelte", `<script>\n${IMPORT}export ${SIZE}${CALL}</script>`],
  ])("of a function in %s", async (name, before) => {
    const { folder } = await migrated({ ...MODULES, [name]: before });
    expect(run(folder, name, USE)).toBe("37\n37\n");
  });

  test("of an imported function", async () => {
    const component = `<script setup>\nimport { size } from "./size.js";\n${CALL}</script>\n<template>{{ size }}</template>`;
    const { folder } = await migrated({ ...MODULES, "size.js": `${IMPORT}export ${SIZE}`, "a.vue": component });
    expect(run(folder, "a.vue", USE)).toBe("37\n37\n");
  });
});

test("a component that is written as CommonJS stays so", () => {
  const whole = "<script>\nmodule.exports = {};\n</script>";
  const { script } = new Component("a.vue", whole, scriptsIn("a.vue", whole).blocks);
  expect(parseFile({ path: "a.vue", ...script }).usesImports).toBe(false);
});

test("scripts in another language or inside the markup are left", async () => {
  const files = {
    "coffee.vue": `<script lang="coffee">\n${SCRIPT}</script>`,
    "inner.vue": `<template>\n<script>\n${SCRIPT}</script>\n</template>`,
    "head.svelte": `<svelte:head>\n<script>\n${SCRIPT}</script>\n</svelte:head>`,
    "inner.svelte": `<div>\n  <script>\n${SCRIPT}</script>\n</div>`,
    "open.vue": `<script>\n${SCRIPT}`,
  };
  expect((await migrated(files)).files).toEqual([]);
});

test("a syntax error is reported at its line in the file", async () => {
  const { skippedFiles } = await migrated({ "a.vue": `${TEMPLATE}<script>\nlet a;\nlet = = 1;\n</script>` });
  expect(skippedFiles).toMatchObject([{ code: "unparsable", location: { file: "a.vue", line: 8 } }]);
});

describe("what the migration adds", () => {
  function rewritten(whole, edit) {
    const component = new Component("a.svelte", whole, scriptsIn("a.svelte", whole).blocks);
    return component.withScript(edit(component.script.text));
  }

  test("follows the block's margin", () => {
    const edit = (script) => `import a from "a";\n${script}\n// Why.\nfunction b() {\n\treturn \`x\ny\`;\n}\n`;
    expect(rewritten("<script>\n\tgo();\n</script>", edit)).toBe(
      '<script>\n\timport a from "a";\n\tgo();\n\n\t// Why.\n\tfunction b() {\n\t\treturn `x\ny`;\n\t}\n</script>',
    );
  });

  test("goes to the block that both can see", () => {
    const whole = '<script module>\nimport a from "a";\nold();\n</script>\n<script>\ngo();\n</script>';
    const edit = (script) => script.replace("old()", "added()").replace("go();", "const added = wrap(a);\ngo();");
    expect(rewritten(whole, edit)).toBe(
      '<script module>\nimport a from "a";\nconst added = wrap(a);\nadded();\n</script>\n<script>\ngo();\n</script>',
    );
  });
});
