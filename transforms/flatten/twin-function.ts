// With `--public twins`, a function keeps its callback and gains a `nameAsync` member that has the logic.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { asyncBlock, type Host, rewriting } from "../../src/hosts/host.js";
import { asyncHead } from "../../src/hosts/signatures.js";
import type { Lowering } from "../../src/lower/context.js";
import { argumentsUsesOf, isThisAt } from "../../src/syntax/file.js";
import { contains, type FunctionNode, parametersOf, ts } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { type Adapter, arrow, type Code, joined, slice } from "../../src/tree/code.js";
import type { Statement } from "../../src/tree/tree.js";
import { argumentsFor } from "./callback-function.js";
import { layoutOf } from "./layout.js";
import { finishWithFace, lowerLogic } from "./logic.js";
import { twinCallee } from "./twin-calls.js";
import { twinOf } from "./twins.js";

export function convertWithTwin(node: FunctionNode, lowering: Lowering): Host | undefined {
  const twin = twinOf(node);
  const { face: kept, sharesScope } = layoutOf(node, callbackOf(node)!, true);
  const usesArguments = argumentsUsesOf(node).some((use) => !kept.some((item) => contains(item, use)));
  if (!twin || sharesScope || usesArguments) return undefined;
  const logic = lowerLogic(node, "twin", lowering);
  const { callback, layout, body, face, results, returnType } = logic;
  if (face!.delivery.startsWith("partial")) return undefined;

  const parameters = parametersOf(node).filter((each) => each !== callback.parameter);
  const args = [...(twin.needsReceiver ? ["this"] : []), ...parameters.map(({ name }) => bindingOf(name)!)];
  const work = arrow(
    [],
    [{ kind: "return", value: [twin.callee, twin.needsReceiver ? ".call(" : "(", joined(args), ")"] }],
    false,
  );
  const adapter: Adapter = {
    kind: "adapter",
    face: callback.isPresent ? { ...face!, isOptional: false } : face!,
    work,
  };
  const returned = layout.chained?.expression;
  const lines: Statement[] = [
    ...layout.face.map((item): Statement =>
      ts.isVariableDeclaration(item)
        ? {
            kind: "code",
            code: [item.parent.getFirstToken()!.getText(), " ", item.name, slice(item, item.name.end, item.end)],
          }
        : { kind: "source", node: item, at: item },
    ),
    { kind: "code", code: [adapter, "(", callback.binding, ")"] },
    ...(returned
      ? [{ kind: "return" as const, value: isThisAt(returned) ? "this" : returned, at: layout.chained }]
      : []),
  ];
  const name = twin.isNamedInHead || node.name ? twin.name : undefined;
  const definition: Code = [
    asyncHead(node, { name, drop: callback.parameter, returnType }),
    asyncBlock(parameters, body),
  ];
  const { after } = twin;
  const whole = [
    slice(after, after.getStart(), node.body!.getStart()),
    asyncBlock(parametersOf(node), lines),
    slice(after, node.end, after.end),
  ];
  const rewrite = rewriting(after, [
    whole,
    ts.isObjectLiteralExpression(after.parent) ? "," : "",
    "\n\n",
    twin.declare(definition),
  ]);
  return {
    ...finishWithFace(logic, [rewrite], `keeps its callback and gains ${twin.name}`),
    declares: twin.name,
    awaitable: layout.isOpaque
      ? undefined
      : { results, isInPlace: false, argumentsFor: (site) => argumentsFor(node, site, false), twinFor: twinCallee },
  };
}
