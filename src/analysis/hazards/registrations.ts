// Which functions are handed to a web framework, and whether anything else gets them.
import { fileOf, initializerOf, usesOfLocal } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  functionName,
  type FunctionNode,
  isCall,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  ts,
} from "../../syntax/nodes.js";
import { append, bindingOf } from "../../syntax/scopes.js";
import { callableOf, functionsOf, isOverridable, mayBeFrom, thingOf } from "../flow/query.js";
import { PUBLIC } from "../flow/values.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

const VERB = /^(get|post|put|patch|delete|del|head|options|all)$/;

interface Handovers {
  /** Each function, with the arguments by which it is registered. */
  registered: Map<FunctionNode, ts.Expression[]>;
  /** Those that some other call is given. */
  elsewhere: Set<FunctionNode>;
  isRouterPatched: boolean;
}

const handovers = new Memo<Program, Handovers>();

function handoversAround(node: FunctionNode): Handovers {
  return handovers.of(programOf(fileOf(node)), ({ files }) => {
    const isRouterPatched = files.some(({ scopes }) => scopes.assignedMembers.some(patchesRouter));
    const found: Handovers = { registered: new Map(), elsewhere: new Set(), isRouterPatched };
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
  return VERB.test(name) && (/^[["'`\s]*[/*]/.test(path.getText()) || /route\(/.test(expression.getText()));
}

export function isRegisteredHandler(node: FunctionNode): boolean {
  return handoversAround(node).registered.has(node);
}

/** Any other caller would drop the handler's promise, and with it the error. */
export function isCalledOnlyByExpress(node: FunctionNode): boolean {
  const { registered, elsewhere, isRouterPatched } = handoversAround(node);
  const places: readonly ts.Node[] = registered.get(node) ?? [];
  const goesOnlyThere = (argument: ts.Node): boolean =>
    !isOverridable(argument as ts.Expression) && isOfExpress((argument.parent as ts.CallExpression).expression);
  const name = functionName(node);
  const members = name ? programOf(fileOf(node)).takenMembers(name, node) : [];
  const taken = [...usesOfLocal(node), ...members.filter((member) => functionsOf(member).includes(node))];
  const hasOtherCallers =
    callableOf(node).uses.size > 0 || elsewhere.has(node) || (thingOf(node).exposure & PUBLIC) !== 0;
  return (
    !hasOtherCallers &&
    !isRouterPatched &&
    places.length > 0 &&
    places.every(goesOnlyThere) &&
    taken.every((use) => places.includes(use) || isExported(use))
  );
}

/** A member or a result of what Express gives, however far down. */
function isOfExpress(node: ts.Expression): boolean {
  if (mayBeFrom(node, /^express$/)) return true;
  const made = initializerOf(bindingOf(node));
  const source = isCall(node)
    ? node.expression
    : (receiverOf(node) ?? (made && made.end <= node.pos ? made : undefined));
  return source !== undefined && isOfExpress(source);
}

/** `exports.show = show`, or a member of the object that `module.exports` is set to. */
function isExported(use: ts.Node): boolean {
  const isListed = ts.isPropertyAssignment(use.parent) || ts.isShorthandPropertyAssignment(use.parent);
  const { parent } = isListed ? use.parent.parent : use;
  if (ts.isExportSpecifier(parent) || ts.isExportAssignment(parent)) return true;
  return (
    isOperator(parent, K.EqualsToken) &&
    [parent.left, receiverOf(parent.left)].some((each) => each && lastName(each) === "exports")
  );
}

/** `app.get = …` or `layer.handle = …`, by which the program's own code comes to call its handlers. */
function patchesRouter({ expression, name }: ts.PropertyAccessExpression): boolean {
  return name.text === "handle" || ((name.text === "use" || VERB.test(name.text)) && isOfExpress(expression));
}
