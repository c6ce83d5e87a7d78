// What the dimensions that add one unusual call to a program share.
import { block, lines } from "../render/context.js";

/** Where the callee is defined. See render/homes.js. */
export const CALLEE_PLACES = ["unseen", "backend", "dependency", "local"];

/** Puts a statement that `render(at, rest)` writes into the entry function, or into a function that it calls. */
export function insertStatement(tree, { position, isNested }, render) {
  const { entry } = tree;
  const insertInto = (body) => ({
    ...body,
    statements: body.statements.toSpliced(position % (body.statements.length + 1), 0, { kind: "twist", render }),
  });
  const { body } = entry;
  const caller = body.statements.find(({ kind, callee }) => kind === "step" && callee.kind === "function");
  if (!isNested || !caller) return { ...tree, entry: { ...entry, body: insertInto(body) } };

  const { definition } = caller.callee;
  const callee = { kind: "function", definition: { ...definition, body: insertInto(definition.body) } };
  const statements = body.statements.map((each) => (each === caller ? { ...caller, callee } : each));
  return { ...tree, entry: { ...entry, body: { ...body, statements } } };
}

/**
 * A line for a callee's body that tells the comparison which assumption it breaks.
 * A callee that the engine can read breaks none, since what can be read overrules an assumption.
 */
export const breaking = (place, assumption, name) =>
  place === "unseen" &&
  `probe.breaks(${[assumption, name && `remote.${name}`].filter(Boolean).map(quoted).join(", ")});`;

const quoted = (text) => `'${text}'`;

export const later = (...code) => `setTimeout(${block("function ()", ...code)}, 1);`;

/** The body of a callee that starts an operation, and runs `onSuccess` in a later turn. */
export const operation = (...onSuccess) =>
  lines("var outcome = probe.begin(site, input);", later("if (outcome.error) return cb(outcome.error);", ...onSuccess));

/** The name of a local function that only forwards to `callee`, so that the hazard lies one call further down. */
export function relayTo(module, callee) {
  const name = module.fresh("relay");
  const forward = block("function (err, result)", "if (err) return cb(err);", "cb(null, result);");
  module.helpers.add(block(`function ${name}(site, input, cb)`, `${callee}(site, input, ${forward});`));
  return name;
}

/** Calls `callee` with a guarded continuation, which goes on with `first(result)` and then the rest of the body. */
export function guardedStep(at, callee, first, rest) {
  const [site, result] = [at.module.fresh("x"), at.module.fresh("result")];
  const input = at.value(0);
  const body = lines(`if (err) return ${at.complete("err")};`, first(result), rest(at.inside(["err", result])));
  return `${callee}('${site}', ${input}, ${at.closure(["err", result], body)});`;
}
