// Whether a chain is one of native promises.
import { isBuiltin } from "node:module";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { foreignName } from "../../src/analysis/flow/foreign.js";
import { callableOf, functionsOf, onlyForeignOf, targetsOf } from "../../src/analysis/flow/query.js";
import { mayCleanUpAfter } from "../../src/analysis/hazards/iterators.js";
import type { Program } from "../../src/analysis/program/program.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { type Chain, chainOf } from "../../src/syntax/chains.js";
import { initializerOf } from "../../src/syntax/file.js";
import {
  collect,
  type FunctionNode,
  isAsync,
  isCall,
  isFunction,
  isIdentifier,
  isMember,
  ts,
  unwrap,
  wrapped,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { quote, refuse } from "../../src/tree/refusal.js";

const LIBRARY_METHOD =
  /^(spread|tap|tapCatch|nodeify|asCallback|done|fail|fin|otherwise|ensure|timeout|delay|return|thenReturn|reflect|cancel|props|mapSeries|each|map|filter|reduce|bind|error|always|progress|isPending|isFulfilled|value)$/;
const PROMISE_LIBRARIES = [
  "bluebird",
  "q",
  "when",
  "rsvp",
  "promise",
  "vow",
  "kew",
  "jquery",
  "mpromise",
  "sequelize",
  "bookshelf",
];

/** `handedBy` is the function that returns the chain's promise to its callers. */
export function checkNative({ head }: Chain, handedBy: FunctionNode | undefined, program: Program): void {
  for (let link = head; isCall(link) && isMember(link.expression); link = unwrap(link.expression.expression)) {
    if (chainOf(link.expression.expression) || /^(spread|tap|nodeify|fail|fin)$/.test(link.expression.name.text))
      refuse("library-promise", link, `\`${link.expression.name.text}\` is not a method of native promises`);
  }
  if (!handedBy || isAsync(handedBy) || isNative(head, 0)) return;
  const library = PROMISE_LIBRARIES.find((name) => program.flows.modules.dependencies.has(name));
  if (library)
    refuse("library-promise", head, `${quote(head)} may be a promise of ${library}, which callers may rely on`);
  if (program.filesMatching(/\bextends Promise\b/).length > 0)
    refuse(
      "library-promise",
      head,
      `${quote(head)} may be of the package's own kind of promise, which callers may rely on`,
    );
  for (const use of callableOf(handedBy).uses) {
    const holder = wrapped(use).parent;
    const names = ts.isVariableDeclaration(holder) ? (bindingOf(holder.name)?.references ?? []) : [use];
    for (let node of names) {
      while (isMember(node.parent) && /^(then|catch|finally)$/.test(node.parent.name.text)) node = node.parent.parent;
      if (isMember(node.parent) && (LIBRARY_METHOD.test(node.parent.name.text) || node.parent.expression === node))
        refuse("library-promise", node.parent, `a caller uses \`${node.parent.name.text}\` of the promise`);
    }
  }
}

export function isNative(expression: ts.Expression, depth: number): boolean {
  const node = chainOf(expression)?.head ?? initializerOf(bindingOf(unwrap(expression))) ?? unwrap(expression);
  if (ts.isConditionalExpression(node)) return isNative(node.whenTrue, depth) && isNative(node.whenFalse, depth);
  if (depth > 3 || (!isCall(node) && !ts.isNewExpression(node))) return false;
  const root = isMember(node.expression) ? node.expression.expression : node.expression;
  if (
    (isIdentifier(root) && !bindingOf(root) && /^(Promise|fetch)$/.test(root.text)) ||
    /\bpromises\.\w+$/.test(node.expression.getText())
  )
    return true;
  const foreign = onlyForeignOf(node.expression);
  if (foreign && isBuiltin(foreign.module) && /\bpromises\.\w+$/.test(foreignName(foreign))) return true;
  if (!isCall(node) || shapeOf(node).bridge) return isCall(node);
  const definitions = functionsOf(node.expression);
  const returnsNative = (each: FunctionNode): boolean =>
    isAsync(each) ||
    (ts.isBlock(each.body!)
      ? collect(each.body, ts.isReturnStatement).map((statement) => statement.expression)
      : [each.body]
    ).every((value) => value && isNative(value, depth + 1));
  return definitions.length === targetsOf(node.expression).length && definitions.every(returnsNative);
}

/** A `return` there runs clean-up at once, which an `await` in its place would put off: a `finally`, or an iterator's. */
export function leavesThroughCleanUp(value: ts.Expression): boolean {
  return (
    isInsideTry(value) ||
    ts.findAncestor(value.parent, (each) => (isFunction(each) ? "quit" : mayCleanUpAfter(each))) !== undefined
  );
}
