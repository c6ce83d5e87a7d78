// Callback bugs in the code as it stands.
import { forwardedErrorOf } from "../../src/analysis/callbacks/bound-continuations.js";
import { callbackOf, isErrorName, receivingCall, takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall, isIterating } from "../../src/analysis/contracts/callees.js";
import { continuationArgument, continuationIn } from "../../src/analysis/contracts/continuations.js";
import { contractOf, firingIn } from "../../src/analysis/contracts/functions.js";
import { completionAt, outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { isIgnored } from "../../src/analysis/hazards/ignored.js";
import type { ReasonCode } from "../../src/model/reasons.js";
import type { Finding } from "../../src/model/verdicts.js";
import { isErrorFirstFunction, type Owner } from "../../src/select/candidates.js";
import { type File, identifiersIn, locationOf, thisOwnerOf, thisUsesOf } from "../../src/syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isMember,
  K,
  literalIn,
  parametersOf,
  stringValue,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { quote } from "../../src/tree/refusal.js";

export interface Bug {
  code: ReasonCode;
  at: ts.Node;
  message: string;
}

export function bugsIn({ node, steps }: Owner): Bug[] {
  return [...(node && isErrorFirstFunction(node) ? bugsInFunction(node) : []), ...steps.flatMap(bugsInStep)].filter(
    ({ at }) => !isIgnored(at),
  );
}

function bugsInFunction(node: FunctionNode): Bug[] {
  const { binding, parameter, index, isOnce, isWrapped } = callbackOf(node)!;
  const { missingReturnAt, twiceAt, neverAt, inTryAt, repeatsAt, isUncertain } = firingIn(node)!;
  const contract = contractOf(node)!;
  const name = `\`${binding.name}\``;
  const bugs: Bug[] = [];
  const report = (code: ReasonCode, at: ts.Node | false | undefined, message: string): void =>
    void (at && bugs.push({ code, at, message }));
  const isErrorFirst = !contract.valueFirstAt && contract.failures.length > 0;
  const parameters = parametersOf(node);

  report("missing-return", missingReturnAt, `the code goes on after ${name} is called with an error`);
  report(
    "may-fire-twice",
    isErrorFirst && !missingReturnAt && !isOnce && !isWrapped && (twiceAt ?? repeatsAt),
    `${name} can be called more than once`,
  );
  const isMiddleware = parameters.some((each) => /^res(ponse)?$/.test(each.name.getText()));
  report(
    "may-never-fire",
    isErrorFirst && !isUncertain && !isMiddleware && !repeatsAt && neverAt,
    `a path ends without calling ${name}`,
  );
  report("callback-in-try", inTryAt, `${name} is called inside a \`try\``);
  const isMigrated = /\bawait\b|\bthen\(|\basCallback\d*\(/.test(node.body!.getText());
  // Listed where it starts, not again for each function that only hands its callback there.
  const answersAtOnce = binding.references.some(
    (use) => completionAt(use) && outcomesOf([use], node).mayBeSync && !isInContinuation(use, node),
  );
  report(
    "sometimes-synchronous",
    isErrorFirst && answersAtOnce && contract.mayBeAsync && !isMigrated && !forwardedErrorOf(node) && parameter,
    `${name} runs at once on some paths and later on others`,
  );
  report(
    "parameter-order",
    isErrorFirst && index < parameters.length - 1 && parameter,
    `${name} is not the last parameter`,
  );
  for (const { args, call } of binding.references.flatMap((reference) => completionAt(reference) ?? [])) {
    const isText = args[0] !== undefined && (Boolean(stringValue(args[0])) || ts.isTemplateExpression(args[0]));
    report(
      "string-error",
      isText && args.length === 1 && isErrorFirst && contract.empties.length > 0 && call,
      `${args[0] && quote(args[0])} is passed as the error`,
    );
    const late = args.slice(1).find((each) => ts.isIdentifier(each) && each.text.length > 1 && isErrorName(each.text));
    report(
      "parameter-order",
      late !== undefined && !(ts.isIdentifier(args[0]) && isErrorName(args[0].text)) && call,
      `the error is not the first argument of ${name}`,
    );
  }
  return bugs;
}

function isInContinuation(use: ts.Node, host: FunctionNode): boolean {
  const owner = enclosingFunction(use)!;
  return owner !== host && receivingCall(owner) !== undefined;
}

function bugsInStep(call: ts.CallExpression): Bug[] {
  const argument = continuationArgument(call);
  const continuation = argument && continuationIn(argument);
  if (!continuation) return [];
  const { node, boundTo } = continuation;
  const { contract, api } = calleeOfCall(call, argument);
  const bugs: Bug[] = [];
  const error = bindingOf(parametersOf(node)[0]?.name);
  if (
    takesErrorFirst(node) &&
    error!.references.length === 0 &&
    !error!.name.startsWith("_") &&
    contract.failures.length > 0
  ) {
    bugs.push({
      code: "ignored-error",
      at: error!.declarations[0],
      message: `\`${error!.name}\` from ${quote(call.expression)} is never looked at`,
    });
  }
  const [self] = boundTo ? [] : thisUsesOf(node);
  const isMethod =
    thisOwnerOf(call).kind !== K.SourceFile &&
    thisUsesOf(thisOwnerOf(call)).length + Number(ts.isClassElement(thisOwnerOf(call))) > 0;
  if (self && contract.fires === "once" && !contract.receiverAt && (!api || api.foreign.library?.builtIn) && isMethod) {
    bugs.push({ code: "lost-this", at: self, message: "`this` here is not the object that the method was called on" });
  }
  const loop = ts.findAncestor(call.parent, (each) => {
    if (!ts.isFunctionLike(each)) return ts.isIterationStatement(each, false);
    const receiver = isCall(each.parent) && literalIn(each as ts.Expression) ? each.parent.expression : undefined;
    return (
      (receiver !== undefined && (isIterating(receiver) || /\.(each|forEach|eachLimit)$/.test(receiver.getText()))) ||
      "quit"
    );
  });
  const push =
    loop &&
    identifiersIn(node).find(
      ({ parent }, index, names) =>
        isMember(parent) &&
        parent.name.text === "push" &&
        bindingOf(names[index]) &&
        !contains(loop, bindingOf(names[index])!.declarations[0]),
    );
  if (push && contract.mayBeAsync)
    bugs.push({
      code: "completion-order",
      at: push,
      message: `${quote(push)} is filled in the order in which the calls finish`,
    });
  return bugs;
}

export function findingsIn(owners: ReadonlyMap<File, Owner[]>, cwd: string): Finding[] {
  return [...owners.values()].flatMap((list) =>
    list
      .flatMap(bugsIn)
      .sort((a, b) => a.at.pos - b.at.pos)
      .map(({ code, at, message }) => ({ code, location: locationOf(at, cwd), message })),
  );
}
