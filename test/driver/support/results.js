// Results built by hand, for testing what is made of them.
export const at = (file, line = 1) => ({ file, line, column: 1 });

export const change = (name, file, line, endLine, more) => ({
  id: `${file}#${name}`,
  transform: "flatten",
  name,
  location: at(file, line),
  endLine,
  summary: "becomes async",
  assumptions: [],
  awaits: [],
  evidence: [{ kind: "catalogue", callee: "fs.readFile", location: at(file, line) }],
  differences: ["timing"],
  repairs: [],
  ...more,
});

export const assumption = (callee, location, name = "calls-back-once") => ({ name, callee, location });

export const refusal = (code, name, location, more) => ({
  code,
  kind: "unsafe",
  name,
  location,
  cause: "`hook` is the cause",
  nextStep: "a step",
  ...more,
});

export function result(parts) {
  const lists = [
    "files",
    "changes",
    "refusals",
    "blockers",
    "findings",
    "detections",
    "notes",
    "skippedFiles",
    "rejected",
  ];
  const all = {
    written: false,
    fingerprint: "0123456789ab",
    ...Object.fromEntries(lists.map((name) => [name, []])),
    ...parts,
  };
  const totals = {
    files: 4,
    changedFiles: all.files.length,
    converted: all.changes.length,
    skipped: all.refusals.length,
    findings: all.findings.length,
  };
  return { ...all, totals };
}

export const TAGS = `</td></script><b id="from-source">"&amp;`;

const BEFORE = `const db = require("db");

function load(cb) {
  db.get(function (err, row) {
    if (err) return cb(err);
    log(row); // ${TAGS}
    cb(null, row);
  });
}

/** @param cb */
function save(cb) {
  load(cb);
}
`;

const AFTER = `const db = require("db");
const { fromCallback } = require("./new");

async function load() {
  const row = await fromCallback((cb) => db.get(cb));
  log(row); // ${TAGS}
  return row;
}

/** @returns a promise */
async function save() {
  return load();
}
`;

const hook = { code: "fires-many-times", callee: "plugins.fireHook", location: at("b.js", 1) };

export const SMALL = result({
  files: [
    { file: "lib/a.js", before: BEFORE.replaceAll("\n", "\r\n"), after: AFTER.replaceAll("\n", "\r\n") },
    { file: 'lib/<i>"new".js', before: null, after: "helper\x1b[2J\n" },
  ],
  changes: [
    change("load", "lib/a.js", 3, 9, {
      assumptions: [assumption("db.get", at("lib/a.js", 4))],
      evidence: [{ kind: "shape", callee: "db.get", location: at("lib/a.js", 4) }],
      repairs: [{ code: "missing-return", location: at("lib/a.js"), message: "returns" }],
    }),
    change("save", "lib/a.js", 12, 14, {
      awaits: ["lib/a.js#load"],
      signature: { before: "save(cb)", after: "save()" },
    }),
  ],
  refusals: [
    refusal("result-count", "one", at("lib/a.js", 2)),
    refusal("fires-many-times", "two", at("b.js", 2), { blockedBy: hook }),
    refusal("fires-many-times", TAGS, at("b.js", 1)),
  ],
  blockers: [
    { ...hook, holdsBack: 167, flag: "--once plugins.fireHook" },
    { code: "result-count", callee: "one", location: at("lib/a.js", 2), holdsBack: 1 },
  ],
  findings: [{ code: "ignored-error", location: at("b.js"), message: "dropped" }],
  notes: [{ code: "unused-dependency", message: "async can go" }],
  skippedFiles: [{ code: "generated", location: at("c.js"), message: "minified" }],
  verification: {
    command: "npm test",
    runs: 5,
    takenBack: [{ change: change("drop", "d.js", 1, 1), reason: "failed", output: `1 failing\r\n\x07${TAGS}` }],
  },
});
