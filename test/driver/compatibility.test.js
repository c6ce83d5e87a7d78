// What version 0.1.0 offered stays. released.json was recorded from it: add to that file, never take from it.
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import * as library from "../../src/index.js";
import { REASONS } from "../../src/model/reasons.js";
import { bin, checkout, PRIVATE, program, project, text } from "./support/project.js";
import { reportFields } from "./support/report-fields.js";

const released = JSON.parse(text(checkout, "test/driver/support/released.json"));
const missing = (wanted, present) => wanted.filter((each) => !present.includes(each));

test.each(released.flags)("the flag $long", ({ short, long, takesValue, choices = [] }) => {
  const option = createProgram().options.find((each) => each.long === long);
  expect({ short: option.short, takesValue: option.required }).toEqual({ short, takesValue });
  expect(missing(choices, option.argChoices)).toEqual([]);
});

test("the reason codes", () => {
  expect(missing(released.codes, Object.keys(REASONS))).toEqual([]);
});

test("the exports", () => {
  expect(missing(released.values, Object.keys(library))).toEqual([]);
  const typeLists = [...text(checkout, "dist/src/index.d.ts").matchAll(/export type \{([^}]*)\}/g)];
  expect(
    missing(
      released.types,
      typeLists.flatMap(([, list]) => list.match(/\w+/g)),
    ),
  ).toEqual([]);
  expect(JSON.parse(text(checkout, "package.json")).exports).toMatchObject(released.packageExports);
});

test("the options of the library, and what it returns", async () => {
  const shared = { transforms: ["flatten", "try-catch"], public: "keep", repair: false };
  const proposals = [];
  const { files } = await library.migrate({
    ...shared,
    paths: ["."],
    cwd: project({ ...PRIVATE, "a.js": program() }),
    ignore: [],
    extensions: ["js"],
    write: true,
    force: true,
    verify: "exit 0",
    verifyTimeout: 60,
    review: (proposal) => proposals.push(proposal) && "accept",
    onProgress() {},
    signal: new AbortController().signal,
  });
  expect(files).toContainEqual({
    file: "a.js",
    before: program(),
    after: expect.stringContaining("await"),
    encoding: "utf8",
  });
  expect(missing(["changes", "files", "remaining"], Object.keys(proposals[0]))).toEqual([]);
  const fields = Object.keys(library.transformSource(program(), { ...shared, filename: "a.js" }));
  expect(missing(["text", "changes", "refusals", "findings", "detections", "notes"], fields)).toEqual([]);
});

test.each(released.entryPoints)("the jscodeshift entry point %s", async (name) => {
  const transform = createRequire(import.meta.url)(join(checkout, "transforms", name));
  const options = { public: "break", repair: true, parser: "babel", dry: true };
  expect(await transform({ path: "a.js", source: "done();\n" }, {}, options)).toBe("done();\n");
});

test("the fields of the JSON report, and their types", () => {
  const { version, fields } = reportFields(bin);
  expect(version).toBe(released.report.version);
  expect(missing(released.report.fields, fields)).toEqual([]);
});
