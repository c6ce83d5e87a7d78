import { join } from "node:path";
import { expect, test, vi } from "vitest";
import * as library from "../../src/index.js";
import { renderHtml } from "../../src/report/html/page.js";
import { seen, seenOptions } from "./support/fake-engine.js";
import { PRIVATE, project } from "./support/project.js";
import { SMALL } from "./support/results.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

test("exports only what is promised", () => {
  expect(Object.keys(library).sort()).toEqual(["UncallbackError", "migrate", "transformSource"]);
});

test("transformSource keeps a byte-order mark, and returns unchanged text as it is", () => {
  expect(library.transformSource("\uFEFFold a\n")).toMatchObject({ text: "\uFEFFnew a\n", changes: [{ id: "a" }] });
  expect(library.transformSource("done\n")).toMatchObject({ text: "done\n", changes: [] });
});

test("transformSource hides the file's own manifest, but not those of installed packages", () => {
  const folder = project({ ...PRIVATE, "node_modules/async/package.json": "{}" });
  library.transformSource("", { filename: join(folder, "lib/a.js") });
  const { reader, sources } = seen.at(-1);
  expect(sources).toMatchObject([{ rewritable: true, namedAlone: true }]);
  expect(reader.readText(join(folder, "package.json"))).toBeUndefined();
  expect(reader.readText(join(folder, "node_modules/async/package.json"))).toBe("{}");
});

test("the options reach the engine, with the helper file as an absolute path", async () => {
  const cwd = project({ ...PRIVATE, "a.js": "old a\n" });
  const options = { public: "twins", strict: true, once: ["*.get"], many: ["db.each"] };
  await library.migrate({ cwd, ...options, helper: "lib/faces.js" });
  expect(seenOptions.at(-1)).toMatchObject({ ...options, helper: join(cwd, "lib/faces.js") });
  library.transformSource("", { ...options, helper: "inline" });
  expect(seenOptions.at(-1)).toMatchObject({ ...options, helper: "inline" });
});

test("a report saved in the project is not searched for callers", async () => {
  const page = "<script>load()</script>";
  const cwd = project({ ...PRIVATE, "a.js": "old a\n", "page.html": page, "report.html": renderHtml(SMALL, ".", "") });
  await library.migrate({ cwd });
  expect(seen.at(-1).foreignTexts).toEqual([{ path: join(cwd, "page.html"), text: page }]);
});

test("transformSource refuses an option that it does not have", () => {
  expect(() => library.transformSource("", { fileName: "a.ts" })).toThrow('did you mean "filename"?');
});

test("transformSource hands back a helper file rather than lose it", () => {
  const folder = project({});
  const path = join(folder, "helper.js");
  const { helperFile } = library.transformSource("old a helped\n", { filename: join(folder, "a.js"), helper: path });
  expect(helperFile).toEqual({ path, text: "helper\n" });
});

test.each([
  [null, "takes an object"],
  [["lib"], "takes an object"],
  [{ paths: "lib" }, "paths must be a list"],
  [{ paths: [] }, "paths must be a list"],
  [{ transforms: ["nope"] }, 'unknown transform "nope"'],
  [{ wirte: true }, 'unknown option "wirte"; did you mean "write"?'],
  [{ transform: ["flatten"] }, 'did you mean "transforms"?'],
  [{ once: "db.get" }, "once must be a list"],
  [{ aliases: { "@lib": 1 } }, "aliases must map prefixes to folders"],
  [{ reviewed: "yes" }, "--reviewed takes the code"],
  [{ public: true }, "public must be"],
  [{ write: "no" }, "write must be true or false"],
  [{ cwd: "/no/such/folder" }, "no such file or folder"],
])("migrate(%j) is a usage error", async (options, message) => {
  await expect(library.migrate(options)).rejects.toMatchObject({
    name: "UncallbackError",
    code: "usage",
    message: expect.stringContaining(message),
  });
});
