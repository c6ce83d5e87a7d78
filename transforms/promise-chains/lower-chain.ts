// Lowers a chain link by link: each handler's result goes to the next link's variable, or out of the function.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { hasContinuation, isWrapper } from "../../src/analysis/contracts/continuations.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { isPromiseHandler } from "../../src/analysis/contracts/surroundings.js";
import { functionIn, functionsOf, valuesOf } from "../../src/analysis/flow/query.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import { isIgnored } from "../../src/analysis/hazards/ignored.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { catching } from "../../src/lower/catching.js";
import { assume, attempt, type Context, record, type Sink } from "../../src/lower/context.js";
import { lowerExecutor } from "../../src/lower/executors.js";
import { lowerLastCall } from "../../src/lower/last-calls.js";
import { merge } from "../../src/lower/merge.js";
import { usedParameters } from "../../src/lower/paths.js";
import { readBody } from "../../src/lower/read.js";
import { storing } from "../../src/lower/sinks.js";
import { type Chain, chainOf } from "../../src/syntax/chains.js";
import { isConstant } from "../../src/syntax/file.js";
import { importOf } from "../../src/syntax/imports.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isIdentifier,
  isMember,
  K,
  lastName,
  literalIn,
  parametersOf,
  some,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { variable } from "../../src/tree/code.js";
import { terminates } from "../../src/tree/control.js";
import { quote, refuse, Refused } from "../../src/tree/refusal.js";
import { isHoisted, mapLists, type Statement } from "../../src/tree/tree.js";
import { checkNative, leavesThroughCleanUp } from "./chains.js";
import { onlyCallIn, onlyForwards } from "./forwarding.js";
import { givesNoPromise, isPlainValue } from "./plain-values.js";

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
  const isForwarding = link.onError !== undefined && onlyForwards(link.onError, context);
  // A step that a handler did not wait for was out of this handler's reach, and so was what its callback threw.
  const wouldCatchMore =
    link.onError !== undefined && !isForwarding && some(link.call.expression, isThrowInCallback, true);
  const earlier = (target: Sink): Statement[] =>
    lowerChain(
      { head, links: links.slice(0, -1) },
      wouldCatchMore ? { ...target, isLast: false } : target,
      at,
      (link.onError && !isForwarding) || link.always ? { ...context, forwarding: undefined } : context,
    );
  const [onValue, onError, always] = [link.onValue, link.onError, link.always].map(
    (each) => each && readHandler(each, each === link.always, context),
  );
  if (always)
    return [
      {
        kind: "try",
        body: earlier({ ...sink, isLast: false }),
        finalizer: [storing([], sink.guard, undefined, always.run).block],
        at,
      },
    ];
  if (!onValue) return [catching(earlier(sink), onError!.input, onError!.run(sink), at, context)];
  const { declaration, block } = storing([onValue.input], sink.guard, at, earlier);
  return [
    ...declaration,
    onError ? catching([block], onError.input, onError.run(sink), at, context) : block,
    ...onValue.run(sink),
  ];
}

function isThrowInCallback(node: ts.Node): boolean {
  const owner = ts.isThrowStatement(node) ? enclosingFunction(node) : undefined;
  return owner !== undefined && takesErrorFirst(owner) && !isPromiseHandler(owner);
}

function readHandler(expression: ts.Expression, takesNothing: boolean, context: Context): Handler {
  const literal = literalIn(expression);
  if (!literal) {
    const node = unwrap(expression);
    const binding = bindingOf(node);
    const isFixed = binding
      ? isConstant(binding) &&
        !(functionsOf(node).length > 0 && valuesOf(node).includes("primitive")) &&
        (binding.kind === "import" ||
          importOf(binding) !== undefined ||
          binding === context.forwarding?.next ||
          isCallbackOfFramework(binding) ||
          valuesOf(node).every(functionIn))
      : isIdentifier(node) || (isMember(node) && /^(console|JSON)\./.test(node.getText()));
    if (!isFixed)
      refuse("unsupported-syntax", expression, `the handler ${quote(expression)} may not be a plain function`);
    const input = takesNothing ? undefined : variable(nameOfInput(expression));
    return {
      input,
      run: (sink) =>
        sink.settle(
          {
            code: [node, "(", input ?? "", ")"],
            form: "first",
            count: 1,
            isPlain: isMember(node) || givesNoPromise(node, context),
          },
          expression,
        ),
    };
  }
  const { node } = literal;
  merge(literal, context, { allowsPattern: true, allowsAsync: true });
  if (lastName((expression.parent as ts.CallExpression).expression) === "catch" && onlyForwards(expression, context))
    return forwardingHandler(node, context);
  const [parameter, extra] = parametersOf(node);
  if (extra || (parameter && takesNothing) || bindingOf(node.name)?.references.length)
    refuse("unsupported-syntax", node, "the handler has parameters that it never gets, or calls itself");
  const pattern = parameter && !isIdentifier(parameter.name) ? parameter.name : undefined;
  const input = pattern ? variable("result") : parameter && usedParameters(node)[0];

  const isWritten = pattern?.elements.some(
    (each) => ts.isBindingElement(each) && bindingOf(each.name)?.writes.length !== 0,
  );
  const head = pattern && [isWritten ? "let " : "const ", pattern, " = "];
  const unpack: Statement[] = head ? [{ kind: "code", code: [head, input!], unpacks: { head, variable: input! } }] : [];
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

function forwardingHandler(node: FunctionNode, context: Context): Handler {
  const { expression, arguments: args } = onlyCallIn(node)!;
  if (args.length > 1) assume(context, "no-result-beside-error", expression);
  const [input] = usedParameters(node);
  return {
    input,
    run: (sink) =>
      sink.settle({ code: [expression, "(", input!, ")"], form: "first", count: 1, isPlain: true }, node.body),
  };
}

function nameOfInput(handler: ts.Expression): string {
  if (isCall(handler.parent) && lastName(handler.parent.expression) === "catch") return "err";
  const [definition] = functionsOf(handler);
  const name = definition && parametersOf(definition)[0]?.name;
  return name && isIdentifier(name) ? name.text : "value";
}

/** Sends what the statements return to the sink. `isHandler`: even a plain `return` has to go there. */
export function lowerReturns(
  list: readonly Statement[],
  sink: Sink,
  context: Context,
  isHandler: boolean,
  isTail = false,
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
    else {
      const isLast = sink.isLast === true && (list[index + 1] ? list[index + 1].kind === "exit" : isTail);
      const call = isLast && statement.kind === "expression" ? unwrap(statement.expression) : undefined;
      const step =
        call && isCall(call) && hasContinuation(call) ? lowerLastCall(call, statement.at, context) : undefined;
      result.push(
        ...(step ?? [
          mapLists(statement, (inner) =>
            lowerReturns(inner, sink, context, isHandler, isLast && statement.kind === "if"),
          ),
        ]),
      );
    }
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
  const chain = leavesThroughCleanUp(expression)
    ? undefined
    : chainOf(ts.isAwaitExpression(node) ? node.expression : node);
  if (chain) {
    checkNative(chain, undefined, context.lowering.program);
    return lowerChain(chain, sink, at, context);
  }
  const unwrapped =
    isHandler && isWrapper(node) && !isInsideTry(node)
      ? attempt(context, () => lowerWrapper(node as ts.NewExpression, sink, context))
      : undefined;
  if (unwrapped && !(unwrapped instanceof Refused)) return unwrapped;
  if (!isHandler) return at?.kind === K.ReturnStatement ? [statement] : sink.resolve([expression], at);
  if (isEarlyAnswer(node, at, sink, context)) return [{ kind: "return", value: expression, at }];
  if (isPlainValue(node, context)) return sink.resolve([expression], at);
  if (isInsideTry(expression))
    refuse("unsupported-syntax", expression, "a handler returns what may be a promise from inside a `try`");
  const rejected = isCall(node) && node.expression.getText() === "Promise.reject" && node.arguments.length === 1;
  if (rejected) return [{ kind: "throw", value: (node as ts.CallExpression).arguments[0], at }];
  return sink.settle({ code: expression, form: "first", count: 1 }, at);
}

/** `if (!user) return res.redirect("back")` in a handler, whose framework ignores what it returns. */
function isEarlyAnswer(node: ts.Expression, at: ts.Node | undefined, sink: Sink, context: Context): boolean {
  const { root } = context.lowering;
  const isEarly = at?.kind === K.ReturnStatement && !isFunction(at.parent.parent);
  const isInHandler = isFunction(root) && handlerOf(root) !== undefined;
  return (
    sink.isLast === true &&
    isEarly &&
    isInHandler &&
    isCall(node) &&
    isMember(node.expression) &&
    isPlainValue(node, context)
  );
}

/** A `new Promise` that a handler returns is taken apart, unless it may be resolved with another promise. */
function lowerWrapper(node: ts.NewExpression, sink: Sink, context: Context): Statement[] {
  const inner = { ...context, forwarding: undefined, guard: {} };
  const lowered = lowerExecutor(node, { ...sink, guard: inner.guard }, inner);
  const resolve = bindingOf(parametersOf(literalIn(node.arguments![0])!.node)[0].name)!;
  const givesPlainValue = ({ parent }: ts.Node): boolean =>
    isCall(parent) && parent.arguments.every((each) => isPlainValue(unwrap(each), context));
  if (!resolve.references.every(givesPlainValue)) refuse("thenable-result", node, "it may be resolved with a promise");
  record(context, { kind: "absorbed", call: node });
  return lowered;
}

function isCallbackOfFramework({ scope }: Binding): boolean {
  return isFunction(scope.node) && handlerOf(scope.node) !== undefined;
}
