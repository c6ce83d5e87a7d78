// A pyramid in code that cannot become async itself gets an async function of its own.
import { checkFloating, checkSurvivedReads } from "../../src/hosts/becoming-async.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/hosts/host.js";
import { checkSurroundings, inPlaceOf } from "../../src/hosts/in-place.js";
import type { Lowering } from "../../src/lower/context.js";
import { lowerStep } from "../../src/lower/steps.js";
import { preview } from "../../src/shape/passes.js";
import { within } from "../../src/syntax/file.js";
import { K, some, ts } from "../../src/syntax/nodes.js";
import { arrow } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { flatten, type Statement } from "../../src/tree/tree.js";

export function convertRegion(call: ts.CallExpression, lowering: Lowering): Host {
  const context = startLowering(lowering, true);
  checkSurroundings(call);
  const body = lowerStep(call, call.parent.kind === K.ExpressionStatement ? call.parent : call, context);
  checkFloating(context);
  checkSurvivedReads(call);
  if (canAwaitAtTop(call, body, lowering))
    return finishHost(
      lowering,
      [rewriting(call.parent, { ...arrow([], body), only: "statements" })],
      "flatten",
      "awaits at the top level",
    );
  return finishHost(
    lowering,
    [inPlaceOf(call, { kind: "started", work: arrow([], body) }, true)],
    "flatten",
    "runs in an async function of its own",
  );
}

/** The last statement of an ES module that nothing imports can await without delaying anyone. */
function canAwaitAtTop(call: ts.CallExpression, body: Statement[], { file, program, effects }: Lowering): boolean {
  const isModule =
    /\.m[jt]s$/.test(file.path) ||
    (file.usesImports && program.packages.isModuleFolder(file.path) && !/\.c[jt]s$/.test(file.path));
  const isLast = file.tree.statements.findLast((each) => !ts.isFunctionDeclaration(each)) === call.parent;
  if (
    !isModule ||
    !isLast ||
    file.isTypeScript ||
    program.flows.modules.imported.has(file) ||
    /\bexport\b/.test(file.text)
  )
    return false;
  const owner = program.packages.ownerOf(file.path);
  const isPublished =
    owner !== undefined && !owner.manifest.private && (program.packages.entriesOf(owner)?.includes(file) ?? false);
  const declared = [...file.scopes.top.bindings.keys(), ...file.scopes.unbound.keys()];
  const clashes = within(file.scopes.identifiers, call).some(
    (name) =>
      declared.includes(name.text) &&
      (name.parent as ts.NamedDeclaration).name === name &&
      !ts.isShorthandPropertyAssignment(name.parent),
  );
  const returns = flatten(preview(body, effects)).some(
    (each) => each.kind === "return" || (each.kind === "source" && some(each.node, ts.isReturnStatement)),
  );
  return (
    !isPublished && !clashes && !returns && effectsOf(effects, "step").every(({ evidence }) => evidence === "catalogue")
  );
}
