// `function done(err) { if (called) return; called = true; cb(err); }` is the callback, guarded against a second call.
import { functionOf } from "../../syntax/file.js";
import {
  enclosingFunction,
  isCall,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  parametersOf,
  statementsIn,
  stringValue,
  ts,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";

export interface Flagged {
  alias: Binding;
  /** The declarations of the flag and of the function. */
  declarations: (ts.Statement | ts.VariableDeclaration)[];
}

export function matchFlagged(callback: Binding): Flagged | undefined {
  const [only, other] = callback.references;
  const guard = only && !other ? enclosingFunction(only) : undefined;
  if (!guard || enclosingFunction(guard) !== callback.scope.node) return undefined;
  const home = ts.isFunctionDeclaration(guard) ? guard : guard.parent;
  const alias = ts.isFunctionDeclaration(home) || ts.isVariableDeclaration(home) ? bindingOf(home.name) : undefined;
  const { test, raise, call } = partsOf(statementsIn(guard.body!) ?? []) ?? {};
  const flag = bindingOf(test);
  const start = flag?.declarations[0].parent;
  if (!alias || functionOf(alias) !== guard || !call || !start || !ts.isVariableDeclaration(start)) return undefined;

  const isOwnFlag =
    flag.references.length === 2 &&
    enclosingFunction(start) === callback.scope.node &&
    (start.initializer?.kind ?? K.FalseKeyword) === K.FalseKeyword;
  const isRaised =
    isOperator(raise!, K.EqualsToken) && bindingOf(raise.left) === flag && raise.right.kind === K.TrueKeyword;
  const parameters = parametersOf(guard).map(({ name }) => bindingOf(name));
  const forwards =
    isCall(call) &&
    call.expression === only &&
    call.arguments.length === parameters.length &&
    call.arguments.every((each, index) => bindingOf(each) === parameters[index]);
  const isExact = alias.references.every((use) => passesWhatItForwards(use, parameters.length));
  return isOwnFlag && isRaised && forwards && isExact
    ? { alias, declarations: [start, home as ts.Statement | ts.VariableDeclaration] }
    : undefined;
}

/** From `if (flag) return; raise; call`, or `if (!flag) { raise; call }`. */
function partsOf([check, ...rest]: readonly ts.Statement[]):
  { test: ts.Expression; raise: ts.Expression; call: ts.Expression } | undefined {
  if (!check || !ts.isIfStatement(check) || check.elseStatement) return undefined;
  const { expression, thenStatement } = check;
  const inner = statementsIn(thenStatement) ?? [thenStatement];
  const isNegated = ts.isPrefixUnaryExpression(expression) && expression.operator === K.ExclamationToken;
  const leaves = inner.length === 1 && ts.isReturnStatement(inner[0]) && !inner[0].expression;
  const steps = isNegated && rest.length === 0 ? inner : !isNegated && leaves ? rest : [];
  const [raise, call] = steps.map((each) =>
    ts.isExpressionStatement(each) || ts.isReturnStatement(each) ? each.expression : undefined,
  );
  const isWhole = steps.length === 2 && ts.isExpressionStatement(steps[0]) && raise && call;
  return isWhole ? { test: isNegated ? expression.operand : expression, raise, call } : undefined;
}

/** The guard pads and cuts what it is given to `count` arguments, which must make no difference. */
function passesWhatItForwards({ parent }: ts.Node, count: number): boolean {
  if (!isCall(parent)) return false;
  const [first] = parent.arguments;
  if (isMember(parent.expression))
    return stringValue(first) === "error" || (count === 1 && /^(finish|end|close)$/.test(stringValue(first) ?? ""));
  const mayFail = first !== undefined && !isNull(first) && !isUndefined(first);
  return parent.arguments.length === count || (parent.arguments.length < count && (count === 1 || mayFail));
}
