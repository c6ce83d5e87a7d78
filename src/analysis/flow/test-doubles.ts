// Calls that replace a member or load a module behind the analysis's back: stubs, mixins and loaders.
import type { File } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { isOperator, K, lastName, propertyName, receiverOf, stringValue, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { functionIn } from "./query.js";
import { isForeign, isThing } from "./values.js";

const STUBS =
  /^(stub|spy|spyOn|mock|method|replace|replaceProperty|fake|patch|wrap|shim|createStubInstance|promisifyAll|gracefulify)$/;
const MOCKS_MODULE = /^(mock|doMock|registerMock|registerSubstitute|replace|mockModule|unstable_mockModule)$/;
const LOADS_MODULE = /proxyquire|rewire|esmock|require|^_*(load|import)/i;

export function noteTestDoubles(flows: Flows, call: Invocation, file: File): void {
  const { heap, modules } = flows;
  const [first, second] = call.argumentNodes;
  const name = call.name ?? "";
  const specifier = stringValue(first);
  if (specifier === undefined) {
    const member = stringValue(second);
    if (call.args[0] && STUBS.test(name) && (member !== undefined || !second)) stub(flows, call, member);
    // As in `module.require(name)`, or a `require` that `createRequire` made.
    else if (call.args.length === 1 && /^_*require\d*$/.test(name)) heap.leak(modules.loadComputed(first, file));
  } else if (/^__(set|get|with)__$/.test(name)) {
    for (const each of rewiredBy(flows, file)) flows.forgetNames(each.scopes.top, specifier.split(".")[0]);
  } else if (MOCKS_MODULE.test(name) && (name !== "replace" || !second)) modules.replace(specifier, file, true);
  else if (LOADS_MODULE.test(name) || (specifier.startsWith(".") && !call.receiver)) {
    modules.replace(specifier, file, false);
    modules.exposeLookalikes(specifier, file);
    const target = modules.fileFor(specifier, file);
    for (const double of second && ts.isObjectLiteralExpression(second) ? second.properties : []) {
      const stubbed = double.name && propertyName(double.name);
      if (stubbed) modules.replace(stubbed, target ?? file, true);
    }
  }
}

/** The modules whose variables a test can set. Where it does not name them all itself, that may be any. */
function rewiredBy({ modules, files }: Flows, test: File): readonly File[] {
  const rewirings = test.scopes.calls.filter(({ expression }) => importedBy(expression)?.module === "rewire");
  const named = rewirings.flatMap((call) => modules.fileFor(stringValue(call.arguments[0]) ?? "?", test) ?? []);
  const isOwn = ({ expression }: ts.CallExpression): boolean =>
    !/^__(set|get|with)__$/.test(lastName(expression) ?? "") || holdsOnly(receiverOf(expression), rewirings);
  return named.length === rewirings.length && test.scopes.calls.every(isOwn) ? named : files;
}

function holdsOnly(variable: ts.Expression | undefined, values: readonly ts.Node[]): boolean {
  const binding = bindingOf(variable);
  if (!binding || !/^(var|let|const)$/.test(binding.kind)) return false;
  const initial = binding.declarations.flatMap(({ parent }) =>
    ts.isVariableDeclaration(parent) ? (parent.initializer ?? []) : parent,
  );
  const assigned = binding.writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : parent));
  return [...initial, ...assigned].every((value) => values.includes(value));
}

function stub({ heap }: Flows, { args: [object], node }: Invocation, member: string | undefined): void {
  heap.write(object, member, heap.unknown, undefined, node);
  heap.watch(object, (value) => isForeign(value) && heap.patchForeign(value, member));
}

/** Whatever unseen code is called, `patch(object, "name", fn)` and `extend(base, { name: fn })` may replace a method. */
export function noteReplacements({ heap, patches }: Flows, { name = "", args, argumentNodes, node }: Invocation): void {
  const member = args.length === 3 ? stringValue(argumentNodes[1]) : undefined;
  if (member !== undefined)
    heap.watch(args[2], (value) => functionIn(value) && heap.write(args[0], member, heap.unknown, undefined, node));
  const isMixing =
    /extend|assign|mixin|merge|inherit|defineProperties/i.test(name) ||
    argumentNodes.some((each) => (each as ts.PropertyAccessExpression).name?.text === "prototype");
  for (const [index, literal] of isMixing ? argumentNodes.entries() : []) {
    for (const { name: key } of ts.isObjectLiteralExpression(literal) && args[index] ? literal.properties : []) {
      const overridden = key && propertyName(key);
      if (overridden)
        heap.watch(
          heap.read(args[index], overridden),
          (value) => isThing(value) && value.kind !== "array" && patches.add(overridden, literal),
        );
    }
  }
}
