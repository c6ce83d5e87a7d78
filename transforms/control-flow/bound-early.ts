// What a task such as `this.conn.close.bind(this.conn, [])` fixes when it is made, and a plain call would work out later.
import { matchBoundTask } from "../../src/analysis/contracts/combinators.js";
import { callableOf, functionsOf, thingOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import type { Program } from "../../src/analysis/program/program.js";
import { isSettledBy, isStable } from "../../src/lower/early-arguments.js";
import { fileOf, identifiersIn, isThisAt, within } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import { changesInPlace } from "../../src/syntax/mutations.js";
import {
  collect,
  enclosingFunction,
  isFunction,
  isFunctionLiteral,
  isMember,
  K,
  parametersOf,
  some,
  ts,
} from "../../src/syntax/nodes.js";
import { append, type Binding, bindingOf, isWritten } from "../../src/syntax/scopes.js";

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

/** Whether the tasks' bound arguments have to be computed first and in turn, because one can change what another reads. */
export function isOrderNoticed(tasks: readonly ts.Expression[]): boolean {
  const unstable = tasks.map((task) => matchBoundTask(task)?.bound.filter((each) => !isStable(each)) ?? []);
  const holders = unstable.filter((args) => args.length > 0);
  if (holders.length > 1 && holders.flat().some((each) => some(each, isChanged))) return true;
  return unstable.some((args, index) =>
    args.flatMap(identifiersIn).some((name) => {
      const read = bindingOf(name);
      return read !== undefined && tasks.some((task, at) => at !== index && changes(task, read, at < index));
    }),
  );
}

/** Whether making the task changes the variable's object, or running it does. */
function changes(task: ts.Expression, binding: Binding, hasRun: boolean): boolean {
  const { callee, bound = [] } = matchBoundTask(task) ?? {};
  const index = bound.findIndex((each) => bindingOf(each) === binding);
  const parameters = callee && hasRun && index >= 0 ? functionsOf(callee).map((node) => parametersOf(node)[index]) : [];
  const own = callee || hasRun ? within(binding.references, task) : [];
  return [...own, ...parameters.flatMap((each) => bindingOf(each?.name)?.references ?? [])].some(isChanged);
}

function isChanged(use: ts.Node): boolean {
  return isWritten(use) || changesInPlace(use);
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
  // As in `pool[name] = connect()`, for an object that the task's method is then taken from.
  const holdsMethod = isMember(member.parent) && member.parent.name.text !== "bind";
  if (holdsMethod && owners.some(({ rest }) => rest.values.some(isThing))) return true;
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
    for (const { scopes } of files.filter((file) => !flows.exposure.isTest(file)))
      for (const write of scopes.assignedMembers.filter(isLateWrite)) append(found, write.name.text, write);
    return found;
  });
}

/** Not one that sets the object up: at the top of a file, in a constructor or a mixin, or by defining a module's function. */
function isLateWrite(node: ts.PropertyAccessExpression): boolean {
  const parent = node.parent as ts.BinaryExpression;
  const owner = enclosingFunction(node);
  if (!owner || !thingOf(owner) || owner.kind === K.Constructor || thingOf(owner).instance) return false;
  const { isMixin, isMethod } = callableOf(owner);
  const definesFunction = !enclosingFunction(owner) && !isMethod && isFunctionLiteral(parent.right);
  return isThisAt(node.expression) || !(isMixin || definesFunction);
}
