// Which functions are handed to a web framework, and whether anything else gets them.
import { fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { type FunctionNode, isCall, isMember, receiverOf, type ts } from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import { callableOf, functionsOf, isOverridable, mayBeFrom, thingOf } from "../flow/query.js";
import { PUBLIC } from "../flow/values.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

interface Handovers {
  /** Each function, with the arguments by which it is registered. */
  registered: Map<FunctionNode, ts.Expression[]>;
  /** Those that some other call is given. */
  elsewhere: Set<FunctionNode>;
}

const handovers = new Memo<Program, Handovers>();

function handoversAround(node: FunctionNode): Handovers {
  return handovers.of(programOf(fileOf(node)), ({ files }) => {
    const found: Handovers = { registered: new Map(), elsewhere: new Set() };
    for (const call of files.flatMap(({ scopes }) => scopes.calls)) {
      for (const argument of call.arguments) {
        for (const given of functionsOf(argument)) {
          if (looksLikeRegistration(call)) append(found.registered, given, argument);
          else if (functionsOf(call.expression).length === 0) found.elsewhere.add(given);
        }
      }
    }
    return found;
  });
}

function looksLikeRegistration({ expression, arguments: [path] }: ts.CallExpression): boolean {
  const name = isMember(expression) ? expression.name.text : "";
  if (name === "use" || name === "param") return true;
  const isVerb = /^(get|post|put|patch|delete|del|head|options|all)$/.test(name);
  return isVerb && (/^[["'`\s]*[/*]/.test(path.getText()) || /route\(/.test(expression.getText()));
}

export function isRegisteredHandler(node: FunctionNode): boolean {
  return handoversAround(node).registered.has(node);
}

/** Any other caller would drop the handler's promise, and with it the error. */
export function isCalledOnlyByExpress(node: FunctionNode): boolean {
  const { registered, elsewhere } = handoversAround(node);
  const isOfExpress = (callee: ts.Expression): boolean => {
    const owner = isCall(callee) ? callee.expression : receiverOf(callee);
    return mayBeFrom(callee, /^express$/) || (owner !== undefined && isOfExpress(owner));
  };
  const goesOnlyThere = (argument: ts.Expression): boolean =>
    !isOverridable(argument) && isOfExpress((argument.parent as ts.CallExpression).expression);
  const hasOtherCallers =
    callableOf(node).uses.size > 0 || elsewhere.has(node) || (thingOf(node).exposure & PUBLIC) !== 0;
  return !hasOtherCallers && (registered.get(node)?.every(goesOnlyThere) ?? false);
}
