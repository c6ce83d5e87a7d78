// What a task such as `this.conn.close.bind(this.conn, [])` fixes when it is made, and a plain call would work out later.
import { callableOf, thingOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import type { Program } from "../../src/analysis/program/program.js";
import { isSettledBy } from "../../src/lower/early-arguments.js";
import { fileOf, identifiersIn, isThisAt } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import {
  collect,
  enclosingFunction,
  isFunction,
  isFunctionLiteral,
  isMember,
  isOperator,
  K,
  some,
  ts,
} from "../../src/syntax/nodes.js";
import { append, bindingOf } from "../../src/syntax/scopes.js";

/** Whether each evaluation gives a new object, where the task's rounds shared one. */
export function makesObject(argument: ts.Expression): boolean {
  return some(
    argument,
    (each) =>
      ts.isObjectLiteralExpression(each) ||
      ts.isArrayLiteralExpression(each) ||
      ts.isNewExpression(each) ||
      ts.isRegularExpressionLiteral(each) ||
      isFunction(each),
  );
}

/** A variable or a member in the paths that may hold something else by the time that the task runs. */
export function changingPartOf(paths: readonly ts.Expression[], task: ts.Expression): ts.Node | undefined {
  const isReassigned = (name: ts.Identifier): boolean =>
    Boolean(bindingOf(name)?.writes.length) && !isSettledBy(task)(name);
  return (
    paths.flatMap(identifiersIn).find(isReassigned) ?? paths.flatMap((path) => collect(path, isMember)).find(isReplaced)
  );
}

function isReplaced(member: ts.PropertyAccessExpression): boolean {
  const owners = valuesOf(member.expression).filter(isThing);
  const isOfSameObject = ({ expression }: ts.PropertyAccessExpression): boolean =>
    owners.some((owner) => valuesOf(expression).includes(owner)) ||
    (fileOf(expression) === fileOf(member) && expression.getText() === member.expression.getText());
  return (
    lateWritesIn(programOf(fileOf(member)))
      .get(member.name.text)
      ?.some(isOfSameObject) ?? false
  );
}

const lateWrites = new Memo<Program, Map<string, ts.PropertyAccessExpression[]>>();

function lateWritesIn(program: Program): Map<string, ts.PropertyAccessExpression[]> {
  return lateWrites.of(program, ({ files, flows }) => {
    const found = new Map<string, ts.PropertyAccessExpression[]>();
    for (const { tree } of files.filter((file) => !flows.exposure.isTest(file)))
      some(tree, (node) => (isLateWrite(node) && append(found, node.name.text, node), false), true);
    return found;
  });
}

/** Not one that sets the object up: at the top of a file, in a constructor or a mixin, or by defining a module's function. */
function isLateWrite(node: ts.Node): node is ts.PropertyAccessExpression {
  const { parent } = node;
  if (!isMember(node) || !isOperator(parent, K.EqualsToken) || parent.left !== node) return false;
  const owner = enclosingFunction(node);
  if (!owner || !thingOf(owner) || owner.kind === K.Constructor || thingOf(owner).instance) return false;
  const { isMixin, isMethod } = callableOf(owner);
  const definesFunction = !enclosingFunction(owner) && !isMethod && isFunctionLiteral(parent.right);
  return isThisAt(node.expression) || !(isMixin || definesFunction);
}
