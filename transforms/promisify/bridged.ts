// A callee without a promise form is called through `promisify` or `new Promise`.
import type { Callee } from "../../src/analysis/contracts/callees.js";
import { functionsOf, onlyForeignOf, targetsOf } from "../../src/analysis/flow/query.js";
import { programOf } from "../../src/analysis/program/program.js";
import { arrow, assigning, type Code, joined, type Statement, variable } from "../../src/tree/tree.js";
import { fileOf, functionNamedBy, isConstant } from "../../src/syntax/file.js";
import { importedBy } from "../../src/syntax/imports.js";
import { isCall, isMember, isPath, isUsableName, K, lastName, receiverOf, ts, unwrap } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { argumentList, type Site } from "./promise-call.js";

export const PROMISIFY: Code = { kind: "need", module: "util", member: "promisify" };

export function bridged(site: Site, bridge: Code, known: Callee, before: Statement[], isLastRun: boolean): Code {
  const { callee, args, index, call } = site;
  let target: Code = callee;
  let receiver: Code | undefined = site.receiver ?? (call && receiverOf(callee));
  const foreign = onlyForeignOf(callee);
  const isFree =
    foreign?.path.length === 1 &&
    (foreign.library?.builtIn || /^(graceful-fs|fs-extra|(neo-)?async)$/.test(foreign.module));
  if (isFree && !site.receiver) receiver = undefined;
  if (index !== args.length || (bridge === PROMISIFY && !known.evidence && mayPromisifyOddly(site))) {
    const callback = variable("callback");
    const all = [...(site.receiver ? [site.receiver] : []), ...args.slice(0, index), callback, ...args.slice(index)];
    return [
      bridge,
      "(",
      arrow([callback], [{ kind: "return", value: [callee, site.receiver ? ".call(" : "(", joined(all), ")"] }], false),
      ")()",
    ];
  }
  if (bridge === PROMISIFY && !site.receiver && isWorthHoisting(callee, known, receiver !== undefined, isLastRun)) {
    return [{ kind: "need", promisified: callee, isBound: receiver !== undefined }, "(", argumentList(args), ")"];
  }
  if (receiver && !site.receiver) {
    const owner = receiver as ts.Expression;
    if (owner.kind === K.SuperKeyword) receiver = "this";
    else if (!isPath(owner)) {
      const held = variable(nameFor(owner));
      before.push(assigning(held, owner, "const"));
      target = [
        held,
        isMember(callee)
          ? `.${callee.name.text}`
          : ["[", (callee as ts.ElementAccessExpression).argumentExpression, "]"],
      ];
      receiver = held;
    }
  }
  const rest = args.length > 0 ? argumentList(args) : undefined;
  return [bridge, "(", target, ")", receiver ? [".call(", receiver, rest ? [", ", rest] : ""] : ["(", rest ?? ""], ")"];
}

/** An injected `exec` or `fs.read` would make `promisify` yield an object, so it is called through a function that does not. */
function mayPromisifyOddly({ callee, args }: Site): boolean {
  const name = lastName(callee) ?? "";
  const takesDescriptor = args.length > 3 || /fd$/i.test((args[0] && lastName(args[0])) ?? "");
  if (functionsOf(callee).length > 0) return false;
  return /^(read|write)v?$/.test(name)
    ? takesDescriptor
    : args.length > 0 && /^(exec|execFile|lookup|lookupService|generateKeyPair)$/.test(name);
}

/** A function that is the same for as long as the file is loaded is wrapped once, at the top. */
function isWorthHoisting(
  callee: ts.Expression,
  { evidence, definitions }: Callee,
  isBound: boolean,
  isLastRun: boolean,
): boolean {
  const root = bindingOf(isMember(callee) ? callee.expression : callee);
  if (!root || root.scope.parent || !isConstant(root) || targetsOf(callee).length !== 1) return false;
  const file = fileOf(callee);
  // An optional dependency is required inside a `try` or an `if`.
  if (ts.findAncestor(root.declarations[0], ts.isStatement)!.parent !== file.tree) return false;
  const isRepeated = (): boolean =>
    root.references.filter(
      ({ parent }) =>
        (isCall(parent) ? parent : isCall(parent.parent) ? parent.parent : undefined)?.expression.getText() ===
        callee.getText(),
    ).length > 1;
  if (definitions)
    return (
      isLastRun &&
      !isMember(callee) &&
      root.kind !== "import" &&
      (functionNamedBy(callee) ?? importedBy(callee)) !== undefined &&
      isRepeated()
    );
  const foreign = onlyForeignOf(callee);
  // A member that nothing vouches for may be missing, and wrapping it would then fail on load.
  const isThere = evidence !== undefined || !isMember(callee);
  return (
    foreign !== undefined &&
    importedBy(callee) !== undefined &&
    !programOf(file).isPatched(foreign) &&
    isThere &&
    (!isBound || isRepeated())
  );
}

function nameFor(expression: ts.Expression): string {
  const node = unwrap(expression);
  const name = (isCall(node) || ts.isNewExpression(node) ? lastName(node.expression) : undefined)?.replace(
    /^_*(get|create|new|make)?(?=[A-Za-z])/,
    "",
  );
  if (!name || /^(find|select|where|update|delete|destroy|insert|sort|limit|skip|populate|lean)/.test(name))
    return name ? "query" : "target";
  const lower = name[0].toLowerCase() + name.slice(1);
  return isUsableName(lower) ? lower : "target";
}

/** A callback that gets a value and no error is a promise's `resolve`. */
export function throughResolve({ callee, receiver, args, index }: Site, isTypeScript: boolean): Code {
  const resolve = variable("resolve");
  const all = [...(receiver ? [receiver] : []), ...args.slice(0, index), resolve, ...args.slice(index)];
  const type = isTypeScript && lastName(callee) === "exists" ? "<boolean>" : "";
  return [
    `new Promise${type}(`,
    arrow([resolve], [{ kind: "return", value: [callee, receiver ? ".call(" : "(", joined(all), ")"] }], false),
    ")",
  ];
}
