// Files as people save them. Each result is compared byte for byte.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { text } from "../driver/support/project.js";
import { migrated, migratedPrinting } from "./support/migrated.js";
import { awaitSize, DATA, printSize, REQUIRE_FS, sizeBefore, usedAfter, usedBefore } from "./support/samples.js";

const BEFORE = `// Größe, à la carte
${REQUIRE_FS}
function sizeOrZero(file, cb) {
  fs.readFile(file, "utf8", function (err, text) {
    if (err) {
      console.log("échec"); // naïve
      return cb(null, 0);
    }
    cb(null, text.length);
  });
}
${printSize("sizeOrZero")}// fin
`;

const AFTER = `// Größe, à la carte
${REQUIRE_FS}
async function sizeOrZero(file) {
  let text;
  try {
    text = await fs.promises.readFile(file, "utf8");
  } catch {
    console.log("échec"); // naïve
    return 0;
  }
  return text.length;
}
${awaitSize("sizeOrZero")}// fin
`;

const crlf = (source) => source.replaceAll("\n", "\r\n");
const utf16 = (source) => Buffer.from(`\uFEFF${source}`, "utf16le");

async function expectBytes(name, before, after) {
  const { folder } = await migrated({ [name]: before });
  expect(readFileSync(join(folder, name), "latin1")).toBe(Buffer.from(after).toString("latin1"));
}

describe("the saved form is kept", () => {
  test.for([
    ["UTF-8", (source) => source],
    ["CRLF", crlf],
    ["mostly LF", (source) => source.replace("carte\n", "carte\r\n").replace("fin\n", "fin\r\n")],
    ["mostly CRLF", (source) => crlf(source).replace("carte\r\n", "carte\n").replace("fin\r\n", "fin\n")],
    ["a byte-order mark", (source) => `\uFEFF${source}`],
    ["Latin-1", (source) => Buffer.from(source, "latin1")],
    ["UTF-16 LE with CRLF", (source) => utf16(crlf(source))],
    ["UTF-16 BE", (source) => utf16(source).swap16()],
    ["characters beyond the basic plane", (source) => source.replace("carte", "🍰").replace("échec", "💥")],
    ["tabs", (source) => source.replace(/^ +/gm, (indent) => "\t".repeat(indent.length / 2))],
    ["four spaces", (source) => source.replace(/^ +/gm, "$&$&")],
    ["single quotes and no semicolons", (source) => source.replaceAll('"', "'").replaceAll(";", "")],
    ["no final newline", (source) => source.replace("\n// fin\n", "")],
    ["trailing spaces", (source) => source.replace("carte\n", "carte  \n").replace("fin\n", "fin\t\n\n\n")],
    ["a shebang", (source) => `#!/usr/bin/env node\n${source}`],
  ])("%s", ([, save]) => expectBytes("main.js", save(BEFORE), save(AFTER)));

  test("a script with no extension", () =>
    expectBytes("bin/size", `#!/usr/bin/env node\n${BEFORE}`, `#!/usr/bin/env node\n${AFTER}`));

  test("a new import goes below the shebang and the directive, with the file's line ends", async () => {
    const head = '#!/usr/bin/env node\n"use strict";\n';
    const body = `const zlib = require("zlib");
zlib.gzip("hello", function (err, packed) {
  if (err) throw err;
  console.log(zlib.gunzipSync(packed).length);
});
`;
    const { folder } = await migratedPrinting("5\n", { "main.js": crlf(head + body) });
    const after = text(folder, "main.js");
    expect(after.slice(0, crlf(head).length)).toBe(crlf(head));
    expect(after).toContain('require("util");\r\n');
    expect(after).not.toMatch(/(?<!\r)\n/);
  });
});

describe("syntax around the function is kept", () => {
  test.for([
    ["a top-level return", "main.js", "if (require.main !== module) return;\n"],
    ["octal literals and escapes", "main.js", 'var mode = 0755, reset = "\\033[0m";\n'],
    ["reserved words of strict mode as names", "main.js", "var package = {}, static = 1, interface = 2;\n"],
    ["JSX", "view.jsx", "const view = <p a='1'>it's // text {1 < 2}</p>;\n"],
    ["JSX in a .js file", "view.js", "const view = <><br /> it's /* text */</>;\n"],
    ["decorators", "main.js", "@sealed\nclass Box {\n  @logged({ level: 1 }) open() {}\n}\n"],
  ])("%s", ([, name, other]) => expectBytes(name, REQUIRE_FS + other + usedBefore(), REQUIRE_FS + other + usedAfter()));

  test("TypeScript with decorators and JSX", () => {
    const head = `import * as fs from "fs";
class Box {
  constructor(@Inject("size") private size: number) {}
  @Input() view = <p>{this.size as number}</p>;
}
`;
    const before = usedBefore().replace("file, cb", "file: string, cb: (err: Error | null, n?: number) => void");
    const after = usedAfter().replace("(file)", "(file: string): Promise<number>");
    return expectBytes("box.tsx", head + before, head + after);
  });
});

describe("sloppy code still runs", () => {
  const programWith = (ending) => ({
    ...DATA,
    "main.js": REQUIRE_FS + sizeBefore().replace("cb(null, text.length);", ending) + printSize(),
  });

  test("with in another function is kept, and the function beside it keeps its callback", async () => {
    const other = "function area(r) { with (Math) return PI * r * r; }\n";
    const { folder } = await migratedPrinting("5\n", { ...DATA, "main.js": REQUIRE_FS + other + usedBefore() });
    expect(text(folder, "main.js")).toContain(`\n${other}function size(file, cb) {\n`);
    expect(text(folder, "main.js")).toContain("  return withCallback(async () => {");
  });

  test("await as a name in another function leaves the file, with the reason", async () => {
    const source = `${REQUIRE_FS}function next(await) { return await + 1; }\n${usedBefore()}`;
    const { files, refusals } = await migratedPrinting("5\n", { ...DATA, "main.js": source });
    expect(files).toEqual([]);
    expect(refusals).toContainEqual(expect.objectContaining({ name: "size", code: "dynamic-scope" }));
  });

  test("an octal literal is moved as it is", async () => {
    const { folder } = await migratedPrinting("13\n", programWith("cb(null, text.length + 010);"));
    expect(text(folder, "main.js")).toContain("\n  return text.length + 010;\n");
  });

  test.for([
    ["with", "with (Object(text)) cb(null, length);"],
    ["await as a name", "var await = text.length; cb(null, await);"],
  ])("%s leaves the function", async ([, ending]) => {
    const { refusals } = await migratedPrinting("5\n", programWith(ending));
    expect(refusals).toContainEqual(expect.objectContaining({ name: "size", code: "dynamic-scope" }));
  });
});
