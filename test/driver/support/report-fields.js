import { node, program, project, readFunction } from "./project.js";

function fieldsOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== "object") return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, path ? `${path}.${key}` : key));
}

/** Each field of the JSON report with its type, from a run of the command that fills every part of the report. */
export function reportFields(bin) {
  const cwd = project({
    "package.json": '{ "name": "library", "main": "index.js" }',
    "index.js": `const fs = require("fs");\n${readFunction("read")}module.exports = { read };\n`,
    "repaired.js": program("load", ""),
    "taken-back.js": program(),
    "left.js": `// uncallback-ignore\n${readFunction("left")}`,
    "broken.js": "(((",
    "each.js": `const async = require("async");
const fs = require("fs");
function removeAll(names, cb) {
  async.eachSeries(names, function (name, next) { fs.unlink(name, next); }, cb);
}
removeAll(["a"], function (err) { if (err) throw err; });
`,
    "node_modules/async/package.json": '{ "name": "async", "version": "3.2.6" }',
  });
  const transforms = "detect,promisify,flatten,try-catch,control-flow,promise-chains";
  const verify = ["--write", "--verify", "! grep 'async function read' taken-back.js"];
  const { stdout } = node(cwd, [bin, "-t", transforms, "--repair", "--public", "break", ...verify, "--format", "json"]);
  const report = JSON.parse(stdout);
  // A change that was taken back has the fields of any other, and which of the optional ones is chance.
  const fields = fieldsOf(report, "").filter((field) => !/takenBack\[\]\.change\.(?!id)/.test(field));
  return { version: report.version, fields: [...new Set(fields)].sort() };
}
