// Callers that only the workspace's layout or configuration leads to.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { migrate } from "../../dist/src/index.js";
import { PRIVATE, project, text } from "../driver/support/project.js";
import { migrated, migratedPrinting, outputOf } from "./support/migrated.js";
import { DATA, printSize, REQUIRE_FS, sizeAfter, sizeBefore } from "./support/samples.js";

const LIBRARY = `${REQUIRE_FS}${sizeBefore()}exports.size = size;\n`;
const callerOf = (specifier) => `const { size } = require("${specifier}");\n${printSize()}`;

describe("a monorepo", () => {
  const NPM = { "package.json": '{ "private": true, "workspaces": ["packages/*"] }' };
  const APP = "packages/app/main.js";

  async function migrateMonorepo(rootFiles, { isPrivate = true, paths } = {}) {
    const folder = project({
      ...rootFiles,
      ...DATA,
      "packages/core/package.json": JSON.stringify({ name: "@acme/core", private: isPrivate, main: "lib/size.js" }),
      "packages/core/lib/size.js": LIBRARY,
      "packages/app/package.json": '{ "name": "app", "private": true, "dependencies": { "@acme/core": "*" } }',
      [APP]: callerOf("@acme/core"),
    });
    mkdirSync(join(folder, "node_modules/@acme"), { recursive: true });
    symlinkSync(join(folder, "packages/core"), join(folder, "node_modules/@acme/core"), "junction");
    await migrate({ cwd: folder, write: true, paths });
    expect(outputOf(folder, APP)).toBe("5\n");
    return { core: text(folder, "packages/core/lib/size.js"), app: text(folder, APP) };
  }

  test.for([
    ["workspaces", NPM],
    ["pnpm-workspace.yaml", { ...PRIVATE, "pnpm-workspace.yaml": "packages:\n  - packages/*\n" }],
    ["lerna.json", { ...PRIVATE, "lerna.json": '{ "packages": ["packages/*"] }' }],
  ])("listed in %s has its callers updated across packages", async ([, rootFiles]) => {
    const { core, app } = await migrateMonorepo(rootFiles);
    expect(core).toBe(`${REQUIRE_FS}${sizeAfter()}exports.size = size;\n`);
    expect(app).toContain('await size("data.txt")');
  });

  test("awaits a published package's function, which keeps a face", async () => {
    const { core, app } = await migrateMonorepo(NPM, { isPrivate: false });
    expect(core).toContain(`${sizeAfter()}exports.size = withCallback(size);`);
    expect(app).toContain('await size("data.txt")');
  });

  test("keeps the callback for a package outside the paths", async () => {
    const { core, app } = await migrateMonorepo(NPM, { paths: ["packages/core"] });
    expect(core).toContain(`${sizeAfter()}exports.size = withCallback(size);`);
    expect(app).toBe(callerOf("@acme/core"));
  });
});

describe("a caller in TypeScript is updated", () => {
  const SIZE = `import * as fs from "fs";
export ${sizeBefore().replace("file, cb", "file: string, cb: (err: Error | null, length?: number) => void")}`;
  const PATHS = '{ "compilerOptions": { "paths": { "@lib/*": ["./src/lib/*"] } } }';

  test.for([
    ["paths", "@lib/size", { "tsconfig.json": PATHS }],
    ["baseUrl", "lib/size", { "tsconfig.json": '{ "compilerOptions": { "baseUrl": "src" } }' }],
    [
      "paths in an extended file with comments",
      "@lib/size",
      { "tsconfig.json": '{\n  // shared\n  "extends": "./base.json",\n}', "base.json": PATHS },
    ],
  ])("through %s", async ([, specifier, configuration]) => {
    const { folder } = await migrated({
      ...configuration,
      "src/lib/size.ts": SIZE,
      "src/main.ts": `import { size } from "${specifier}";\n${printSize()}`,
    });
    expect(text(folder, "src/lib/size.ts")).toContain("export async function size(file: string): Promise<number> {");
    expect(text(folder, "src/main.ts")).toContain('const length = await size("data.txt");');
  });
});

test.for([
  ["in a dot-folder", ".tasks/report.js", "../size", {}],
  ["in .gitignore", "local.js", "./size", { ".gitignore": "local.js\n" }],
  ["with an unknown extension", "report.es6", "./size", {}],
])("a required file %s still gets its callback", async ([, name, specifier, others]) => {
  const { folder } = await migratedPrinting("5\n5\n", {
    ...DATA,
    ...others,
    "size.js": LIBRARY,
    [name]: callerOf(specifier),
    "main.js": `require("./${name}");\n${callerOf("./size")}`,
  });
  expect(text(folder, name)).toBe(callerOf(specifier));
  expect(text(folder, "size.js")).toContain(`${sizeAfter()}exports.size = withCallback(size);`);
});
