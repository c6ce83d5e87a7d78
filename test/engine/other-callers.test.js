import { expect, test } from "vitest";
import { migrated } from "./support/migrated.js";
import { REQUIRE_FS } from "./support/samples.js";

const textOf = ({ files }, name) => files.find(({ file }) => file === name)?.after ?? "";

const HANDLER = `${REQUIRE_FS}const app = require("express")();
function show(req, res, next) {
  fs.stat(req.params.name, function (err, stats) { if (err) return next(err); res.send(stats); });
}
app.get("/show", show);
`;

const onExpress5 = (code) =>
  migrated({
    "package.json": '{ "private": true, "dependencies": { "express": "^5.0.0" } }',
    "main.js": HANDLER + code,
  });

test("a handler that only Express 5 calls needs no `try`", async () => {
  const text = textOf(await onExpress5(""), "main.js");
  expect(text).toContain("await fs.promises.stat");
  expect(text).not.toContain("catch");
});

test.for([
  ["stands in a table", `app.get("/as", (req, res) => res.format({ text: show }));`],
  ["is kept on the application", "app.locals.show = show;"],
  ["is handed to a wrapper", `app.use(require("unless")("/open", show));`],
  ["is wrapped by a patch of the router", "for (const layer of app.router.stack) layer.handle = timed(layer.handle);"],
])("an Express 5 handler that also %s keeps its `try`", async ([, code]) => {
  expect(textOf(await onExpress5(code), "main.js")).toContain("catch (err)");
});

test.for([
  ["is called or has a default", "", "(format || String)(stats.size)"],
  ["is handed to a helper that calls it", "function apply(f, x) { return f ? f(x) : x; }", "apply(format, stats.size)"],
  ["is subscribed", "", `process.on("progress", format)`],
  ["is documented as one", "/** @param {Function} [format] */", "require('formats').run(stats, format)"],
])("an optional argument that %s is not taken for the callback", async ([, above, result]) => {
  const { changes } = await migrated({
    "package.json": '{ "name": "p", "main": "main.js" }',
    "main.js": `${REQUIRE_FS}${above}
exports.size = function (file, format, cb) {
  if (!cb) { cb = format; format = null; }
  fs.realpath(file, function (err, path) {
    if (err) return cb(err);
    fs.stat(path, function (err, stats) { if (err) return cb(err); cb(null, ${result}); });
  });
};`,
  });
  expect(changes.map(({ summary }) => summary)).toEqual(["keeps its callback around async code"]);
});
