import { expect, test } from "vitest";
import { transformSource } from "../../dist/src/index.js";
import { text } from "../driver/support/project.js";
import { migrated } from "./support/migrated.js";
import { REQUIRE_FS, usedAfter, usedBefore } from "./support/samples.js";

const CONVERTIBLE = REQUIRE_FS + usedBefore();
const nested = (depth) => `${CONVERTIBLE}const deep = ${"[".repeat(depth)}${"]".repeat(depth)};\n`;

async function skippedBesideGoodFile(source) {
  const { folder, files, skippedFiles } = await migrated({ "odd.js": source, "good.js": CONVERTIBLE });
  expect(files.map(({ file }) => file)).toEqual(["good.js"]);
  expect(text(folder, "good.js")).toBe(REQUIRE_FS + usedAfter());
  expect(text(folder, "odd.js")).toBe(source);
  return skippedFiles;
}

test.for([
  ["a syntax error", `${CONVERTIBLE}const = 1;\n`, 12, /expected/i],
  ["a merge conflict", `${CONVERTIBLE}<<<<<<< HEAD\na();\n=======\nb();\n>>>>>>> topic\n`, 12, /conflict/i],
  ["Flow annotations", `// @flow\n${CONVERTIBLE}function id(x: number): number { return x; }\n`, 13, /Flow/],
  ["Flow's own syntax", `// @flow\n${CONVERTIBLE}opaque type Id = {| id: ?string |};\n`, 13, /Flow/],
  ["nesting beyond the limit", nested(1_500), 1, /nested more than/],
  ["nesting that overflows the parser", nested(50_000), 1, /nested more than/],
])("a file with %s is named and left, and the rest converts", async ([, source, line, message]) => {
  expect(await skippedBesideGoodFile(source)).toMatchObject([
    { code: "unparsable", location: { file: "odd.js", line }, message: expect.stringMatching(message) },
  ]);
});

test.for([
  [
    "Browserify",
    `(function e(t, n, r) { return t; })({1:[function(require,module,exports){\n${CONVERTIBLE}},{"fs":2}]},{},[1]);\n`,
  ],
  [
    "webpack",
    `/******/ (function(modules) { // webpackBootstrap
/******/ 	function __webpack_require__(moduleId) {
/******/ 		return modules[moduleId]({}, {}, __webpack_require__);
/******/ 	}
/******/ 	return __webpack_require__(0);
/******/ })([function(module, exports, __webpack_require__) {
${CONVERTIBLE}}]);
`,
  ],
])("a %s bundle is passed over", async ([, source]) => {
  expect(await skippedBesideGoodFile(source)).toMatchObject([{ code: "generated", location: { file: "odd.js" } }]);
});

test("a comment that mentions Flow does not stop a file of plain JavaScript", () => {
  expect(transformSource(`// @flow\n${CONVERTIBLE}`).text).toBe(`// @flow\n${REQUIRE_FS}${usedAfter()}`);
});

test("transformSource throws on text that does not parse", () => {
  expect(() => transformSource("const = 1;")).toThrow(expect.objectContaining({ code: "unparsable" }));
});
