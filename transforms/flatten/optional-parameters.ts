// A function that shuffles its arguments to find its callback has optional parameters, which default values can say.
import { bindArguments } from "../../src/analysis/callbacks/arguments.js";
import { type Callback, callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { assuming, CurrentFacts, NO_FACTS, simplify } from "../../src/analysis/facts/facts.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { mentions, within } from "../../src/syntax/file.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  isOperator,
  K,
  parametersOf,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { placeholder, variable } from "../../src/tree/code.js";

export interface OptionalParameters {
  /** The default of each optional parameter, as text. */
  defaults: Map<ts.ParameterDeclaration, string>;
  /** One for which an explicit `undefined` used to differ from leaving it out, or that may be a function. */
  doubtful?: ts.ParameterDeclaration;
  changesUndefined?: boolean;
}

/** Undefined when the shuffling does more than fill in trailing arguments. */
export function optionalParametersOf(node: FunctionNode): OptionalParameters | undefined {
  const callback = callbackOf(node)!;
  const parameters = parametersOf(node).slice(0, callback.index);
  const defaults = new Map<ts.ParameterDeclaration, string>();
  if (callback.handling.length === 0) return { defaults };

  const given = parameters.map(({ name }) => placeholder(variable(name.getText())));
  for (let count = given.length; count >= 0; count--) {
    const bound = bindArguments(node, given.slice(0, count), count);
    if (!bound && count === given.length) return undefined;
    if (!bound && (count === given.length - 1 || mentionsInHandling(parameters[count], callback))) return undefined;
    if (!bound) break;
    if (
      given.some((value, index) =>
        index < count ? bound[index] !== value : given.includes(bound[index] as ts.Identifier),
      )
    )
      return undefined;
    for (const [index, parameter] of parameters.entries()) {
      const text =
        index >= count ? (bound[index]?.getText() ?? parameter.initializer?.getText() ?? "undefined") : undefined;
      if (text !== undefined && (defaults.get(parameter) ?? parameter.initializer?.getText() ?? text) !== text)
        return undefined;
      if (text !== undefined) defaults.set(parameter, text);
    }
  }
  const isFoundByType = callback.handling.every((statement) => isTypeTest(statement, node));
  const changed = [...defaults].find(
    ([parameter, text]) => text !== "undefined" && !treatsAsOmitted(parameter, text, callback),
  )?.[0];
  return {
    defaults,
    doubtful: changed ?? (isFoundByType ? undefined : [...defaults.keys()][0]),
    changesUndefined: changed !== undefined,
  };
}

/** Other than being passed, in its own place, to the call by which the function starts again. */
function mentionsInHandling(parameter: ts.ParameterDeclaration, { handling }: Callback): boolean {
  const index = parametersOf(parameter.parent).indexOf(parameter);
  const staysInPlace = (use: ts.Node): boolean =>
    isCall(use.parent) && ts.isReturnStatement(use.parent.parent) && shapeOf(use.parent).args[index] === use;
  const uses = handling.flatMap((statement) => within(bindingOf(parameter.name)?.references ?? [], statement));
  return !uses.every(staysInPlace);
}

/** `if (typeof options === "function") …`, which does nothing when no argument is a function. */
export function isTypeTest(statement: ts.Statement, node: FunctionNode): boolean {
  const { binding } = callbackOf(node)!;
  const others = parametersOf(node)
    .map(({ name }) => bindingOf(name))
    .filter((each) => each !== binding);
  if (!ts.isIfStatement(statement) || (statement.elseStatement && !isTypeTest(statement.elseStatement, node)))
    return false;
  const facts = assuming(assuming(NO_FACTS, others, "undefined"), [binding], "undefined");
  return (
    simplify(statement.expression, new CurrentFacts(facts)) === false &&
    others.some((each) => each && mentions(statement.expression, each))
  );
}

/** The body fills in a missing value itself, or only looks into it. */
function treatsAsOmitted(parameter: ts.ParameterDeclaration, fallback: string, { handling }: Callback): boolean {
  const references = bindingOf(parameter.name)!.references.filter(
    (each) => !handling.some((statement) => contains(statement, each)),
  );
  const filling = references[0] && fillingAt(references[0]);
  const isFilledIn =
    filling !== undefined &&
    !mentions(filling, bindingOf(parameter.name)!) &&
    (fallback === "null" || filling.getText() === fallback);
  return (
    isFilledIn || references.every(({ parent }) => isMember(parent) && !parent.questionDotToken && !isInsideTry(parent))
  );
}

/** The value that `name = name || value` or `if (!name) name = value` fills in. */
function fillingAt(name: ts.Identifier): ts.Expression | undefined {
  const { parent } = name;
  const isSame = (node: ts.Node): boolean => bindingOf(node) === bindingOf(name);
  if (isOperator(parent, K.EqualsToken)) {
    const isUnconditional =
      ts.isExpressionStatement(parent.parent) && parent.parent.parent.parent === bindingOf(name)!.scope.node;
    return isUnconditional && isOperator(parent.right, K.BarBarToken) && isSame(parent.right.left)
      ? parent.right.right
      : undefined;
  }
  const check =
    ts.isPrefixUnaryExpression(parent) && parent.operator === K.ExclamationToken ? parent.parent : undefined;
  const [only, more] =
    check && ts.isIfStatement(check) && !check.elseStatement && isFunction(check.parent.parent)
      ? (statementsIn(check.thenStatement) ?? [check.thenStatement])
      : [];
  const assignment = only && !more && ts.isExpressionStatement(only) ? only.expression : undefined;
  return assignment && isOperator(assignment, K.EqualsToken) && isSame(assignment.left) ? assignment.right : undefined;
}
