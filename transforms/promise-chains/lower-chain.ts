// Lowers a chain link by link: each handler's result goes to the next link's variable, or out of the function.
import { functionsOf, targetsOf } from "../../src/analysis/flow/query.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { isIgnored } from "../../src/analysis/hazards/ignored.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { type Context, quote, record, refuse, type Sink } from "../../src/lower/context.js";
import { terminates } from "../../src/tree/control.js";
import { merge } from "../../src/lower/merge.js";
import { readBody } from "../../src/lower/read.js";
import { storing } from "../../src/lower/sinks.js";
import { isHoisted, mapLists, type Statement, variable } from "../../src/tree/tree.js";
import { isConstant } from "../../src/syntax/file.js";
import {
  isCall,
  isIdentifier,
  isMember,
  isOperator,
  K,
  literalIn,
  parametersOf,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { catching } from "../try-catch/handlers.js";
import { usedParameters } from "../try-catch/paths.js";
import { type Chain, chainOf, checkNative } from "./chains.js";

interface Handler {
  input?: Binding;
  run(sink: Sink): Statement[];
}

export function lowerChain(chain: Chain, sink: Sink, at: ts.Node | undefined, context: Context): Statement[] {
  const { head, links } = chain;
  const link = links.at(-1);
  if (!link) return sink.settle({ code: head, form: "first", count: 1 }, at);
  if (isIgnored(link.call)) refuse("ignored", link.call, "the chain is marked `uncallback-ignore`");
  if ((link.onError || link.always) && throwsOnPurpose(head))
    refuse("synchronous-throw", head, `${quote(head)} can throw at once, which the chain's handlers do not see`);
  record(context, { kind: "step", call: link.call, callee: link.call.expression, evidence: "shape" });
  const earlier = (target: Sink): Statement[] => lowerChain({ head, links: links.slice(0, -1) }, target, at, context);
  const [onValue, onError, always] = [link.onValue, link.onError, link.always].map(
    (each) => each && readHandler(each, each === link.always, context),
  );
  if (always)
    return [
      { kind: "try", body: earlier(sink), finalizer: [storing([], sink.guard, undefined, always.run).block], at },
    ];
  if (!onValue) return [catching(earlier(sink), onError!.input, onError!.run(sink), at, context)];
  const { declaration, block } = storing([onValue.input], sink.guard, at, earlier);
  return [
    ...declaration,
    onError ? catching([block], onError.input, onError.run(sink), at, context) : block,
    ...onValue.run(sink),
  ];
}

function readHandler(expression: ts.Expression, takesNothing: boolean, context: Context): Handler {
  const literal = literalIn(expression);
  if (!literal) {
    const node = unwrap(expression);
    const binding = bindingOf(node);
    const isFixed = binding
      ? isConstant(binding) && (binding.kind === "import" || functionsOf(node).length === targetsOf(node).length)
      : isIdentifier(node) || (isMember(node) && /^(console|JSON)\./.test(node.getText()));
    if (!isFixed)
      refuse("unsupported-syntax", expression, `the handler ${quote(expression)} may not be a plain function`);
    const input = takesNothing
      ? undefined
      : variable(
          isCall(expression.parent) && expression.parent.expression.getText().endsWith("catch") ? "err" : "value",
        );
    return {
      input,
      run: (sink) =>
        sink.settle(
          { code: [node, "(", input ?? "", ")"], form: "first", count: 1, isPlain: isMember(node) },
          expression,
        ),
    };
  }
  const { node } = literal;
  merge(literal, context, { allowsPattern: true, allowsAsync: true });
  const [parameter, extra] = parametersOf(node);
  if (extra || (parameter && takesNothing) || bindingOf(node.name)?.references.length)
    refuse("unsupported-syntax", node, "the handler has parameters that it never gets, or calls itself");
  const pattern = parameter && !isIdentifier(parameter.name) ? parameter.name : undefined;
  const input = pattern ? variable("result") : parameter && usedParameters(node)[0];

  const isWritten = pattern?.elements.some(
    (each) => ts.isBindingElement(each) && bindingOf(each.name)?.writes.length !== 0,
  );
  const unpack: Statement[] = pattern
    ? [{ kind: "code", code: [isWritten ? "let " : "const ", pattern, " = ", input!] }]
    : [];
  return {
    input,
    run: (sink) => [
      ...unpack,
      ...lowerReturns(
        readBody(node, () => false),
        sink,
        context,
        true,
      ),
    ],
  };
}

/** Sends what the statements return to the sink. `isHandler`: even a plain `return` has to go there. */
export function lowerReturns(
  list: readonly Statement[],
  sink: Sink,
  context: Context,
  isHandler: boolean,
): Statement[] {
  const result: Statement[] = [];
  for (const [index, statement] of list.entries()) {
    const previous = list[index - 1];
    if (terminates(result) && !isHoisted(statement)) continue;
    if (statement.kind === "exit") {
      const isPassed = !isHandler && previous?.kind === "expression" && previous.isReturned;
      result.push(
        ...(isPassed
          ? [{ kind: "return" as const, at: statement.at }]
          : sink.resolve(sink.stores && sink.wanted > 0 ? ["undefined"] : [], statement.at)),
      );
    } else if (statement.kind === "expression" && statement.isReturned)
      result.push(...lowerReturned(statement, sink, context, isHandler));
    else result.push(mapLists(statement, (inner) => lowerReturns(inner, sink, context, isHandler)));
  }
  return result;
}

function lowerReturned(
  statement: Extract<Statement, { kind: "expression" }>,
  sink: Sink,
  context: Context,
  isHandler: boolean,
): Statement[] {
  const { expression, at } = statement;
  const node = unwrap(expression);
  const chain = isInsideTry(expression) ? undefined : chainOf(ts.isAwaitExpression(node) ? node.expression : node);
  if (chain) {
    checkNative(chain, undefined, context.lowering.program);
    return lowerChain(chain, sink, at, context);
  }
  if (!isHandler) return at?.kind === K.ReturnStatement ? [statement] : sink.resolve([expression], at);
  if (isPlainValue(node, context)) return sink.resolve([expression], at);
  if (isInsideTry(expression))
    refuse("unsupported-syntax", expression, "a handler returns what may be a promise from inside a `try`");
  const rejected = isCall(node) && node.expression.getText() === "Promise.reject" && node.arguments.length === 1;
  if (rejected) return [{ kind: "throw", value: (node as ts.CallExpression).arguments[0], at }];
  return sink.settle({ code: expression, form: "first", count: 1 }, at);
}

function isPlainValue(node: ts.Expression, context: Context): boolean {
  if (ts.isConditionalExpression(node))
    return isPlainValue(unwrap(node.whenTrue), context) && isPlainValue(unwrap(node.whenFalse), context);
  if (isOperator(node, K.BarBarToken, K.AmpersandAmpersandToken, K.QuestionQuestionToken, K.CommaToken, K.EqualsToken))
    return isPlainValue(unwrap(node.left), context) && isPlainValue(unwrap(node.right), context);
  if (isCall(node))
    return /^(console|JSON|Math)\.|\.(toUpperCase|toLowerCase|trim|split|toFixed|toString)$/.test(
      node.expression.getText(),
    );
  if (isMember(node) && /^(length|size|message|stack|code|name|id)$/.test(node.name.text)) return true;
  const binding = bindingOf(node);
  // What a handler is given has been awaited already.
  if (binding)
    return (
      binding.kind === "parameter" &&
      isConstant(binding) &&
      context.lowering.effects.some((effect) => effect.kind === "merged" && effect.node === binding.scope.node)
    );
  if (ts.isObjectLiteralExpression(node))
    return !node.properties.some((each) => ts.isSpreadAssignment(each) || each.name?.getText() === "then");
  return (
    !isMember(node) &&
    !ts.isElementAccessExpression(node) &&
    !ts.isNewExpression(node) &&
    !ts.isTaggedTemplateExpression(node) &&
    node.kind !== K.ThisKeyword &&
    (!isIdentifier(node) || node.text === "undefined")
  );
}
