// The random description of a program. It is plain data, which shrink.js can simplify and render/ turns into code.
import fc from "fast-check";
import { CHECKS } from "./render/checks.js";

const MAX_DEPTH = 2;

/** Picks a key in proportion to its weight. */
const weighted = (weights) => fc.constantFrom(...Object.entries(weights).flatMap(([key, n]) => Array(n).fill(key)));
const oneIn = (n) => fc.constantFrom(...Array(n - 1).fill(false), true);
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const kind = (name, fields = {}) => record({ kind: fc.constant(name), ...fields });
const oneOf = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const pick = fc.nat(11);
const resultCount = fc.constantFrom(1, 1, 1, 1, 0, 0, 2);
const check = weighted(Object.fromEntries(Object.entries(CHECKS).map(([name, { weight }]) => [name, weight])));
const leaf = kind("leaf", {
  source: weighted({ backend: 7, fs: 5, client: 3, timer: 2, cached: 3, immediate: 1, tick: 1, partial: 1 }),
});

const plainStatements = [
  [8, kind("log", { value: pick })],
  [5, kind("declare", { keyword: fc.constantFrom("var", "let", "const"), name: pick, value: pick })],
  [2, kind("assign", { name: pick, value: pick })],
  [4, kind("capture", { name: pick })],
  [2, kind("parse", { name: pick, recovers: fc.boolean() })],
  [4, kind("exit", { fails: fc.boolean(), value: pick })],
  [1, kind("forget", { callee: leaf, logs: fc.boolean() })],
];

function callee(depth) {
  const leaves = [
    [60, leaf],
    [5, kind("again", { which: pick })],
    [1, kind("leaf", { source: fc.constant("repeating") })],
  ];
  return depth === 0
    ? oneOf(...leaves)
    : oneOf(...leaves, [35, kind("function", { definition: definition(depth - 1) })]);
}

const call = (depth) => ({
  callee: callee(depth),
  results: resultCount,
  check,
  argument: pick,
  name: pick,
  error: pick,
});

const step = (depth) =>
  kind("step", {
    ...call(depth),
    form: weighted({ inline: 12, returned: 3, named: 3, followed: 1 }),
  });

function compoundStatements(depth) {
  const task = record({ first: kind("step", call(0)), body: body(0, 1) });
  const link = weighted({ map: 2, request: 3, recover: 1, rethrow: 1, both: 1, finally: 1 });
  const items = fc.constantFrom(2, 2, 3, 1, 0);
  const method = weighted({
    eachSeries: 3,
    each: 3,
    series: 2,
    parallel: 2,
    waterfall: 2,
    map: 1,
    mapSeries: 1,
    eachLimit: 1,
    whilst: 1,
  });
  return [
    [4, kind("join", { ...call(depth), early: fc.boolean() })],
    [3, kind("loop", { ...call(depth), items, form: fc.constantFrom("index", "parameter", "shift", "retry") })],
    [2, kind("fanIn", { ...call(0), items, form: fc.constantFrom("flag", "firstError", "arrival") })],
    [
      5,
      kind("combinator", {
        ...call(0),
        method,
        items,
        keyed: oneIn(4),
        passesOn: oneIn(3),
        tasks: fc.array(task, { minLength: 1, maxLength: 3 }),
      }),
    ],
    [3, kind("chain", { ...call(0), wraps: oneIn(3), links: fc.array(link, { maxLength: 3 }) })],
  ];
}

function ending(depth) {
  const simple = [
    [40, kind("succeed", { value: pick })],
    [18, kind("passOn", call(depth))],
    [6, kind("forwardBoth", call(depth))],
    [4, kind("ternary", call(depth))],
    [3, kind("fail")],
    [1, kind("succeedInTry")],
    [1, kind("succeedEmpty")],
    [1, kind("never")],
  ];
  if (depth === 0) return oneOf(...simple);
  const arm = body(depth - 1, 2);
  return oneOf(
    ...simple,
    [8, kind("branch", { arms: fc.tuple(arm, arm), early: fc.boolean() })],
    [3, kind("switch", { arms: fc.tuple(arm, arm), breaks: fc.boolean(), value: pick })],
  );
}

function body(depth, maxLength, minLength = 0) {
  const statement = oneOf(...plainStatements, [36, step(depth)], ...(depth > 0 ? compoundStatements(depth) : []));
  return record({ statements: fc.array(statement, { minLength, maxLength, size: "max" }), ending: ending(depth) });
}

function definition(depth) {
  return record({
    body: depth === MAX_DEPTH ? body(depth, 5, 1) : body(depth, 3),
    parameter: pick,
    callback: pick,
    closures: weighted({ function: 3, arrow: 2, bind: 1 }),
    optionalCallback: weighted({ no: 14, defaulted: 1, guarded: 1 }),
    optionalOptions: oneIn(7),
    documented: oneIn(5),
    exported: oneIn(3),
  });
}

const anyOption = fc.nat(839);
const twist = record({
  dimension: anyOption,
  variant: anyOption,
  place: anyOption,
  position: pick,
  isNested: fc.boolean(),
  isRelayed: oneIn(3),
});

export const programTree = record({
  entry: definition(MAX_DEPTH),
  results: resultCount,
  checksArgument: oneIn(10),
  container: weighted({ functions: 4, variables: 1, exports: 1, prototype: 2, class: 2, object: 1 }),
  driver: weighted({ outside: 5, sibling: 2, inline: 2, throwing: 1 }),
  published: oneIn(4),
  asyncMajor: fc.constantFrom(3, 2, 1, 0),
  comments: fc.array(record({ form: fc.constantFrom("above", "trailing", "inline"), line: fc.nat(199), at: pick }), {
    maxLength: 6,
  }),
  style: record({
    indent: fc.constantFrom("  ", "    ", "\t"),
    strict: fc.boolean(),
    omitsSemicolons: oneIn(4),
    doubleQuotes: oneIn(4),
    crlf: oneIn(5),
  }),
  // Drawn last, so that a seed gives the same program with and without them. dimensions/ gives the numbers a meaning.
  twists: fc.array(twist, { maxLength: 2 }),
});
