// Calls that replace a member or load a module behind the analysis's back: stubs, mixins and loaders.
import { sep } from "node:path";
import { type File, fileOf, initializerOf } from "../../syntax/file.js";
import {
  isCall,
  isFunctionLiteral,
  K,
  lastName,
  propertyName,
  receiverOf,
  stringValue,
  ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Invocation } from "./calls.js";
import { reachOf } from "./computed-imports.js";
import type { Flows } from "./flows.js";
import { functionIn } from "./query.js";
import { isRewiring, noteRewiring } from "./rewire.js";
import { type Foreign, isForeign, isOpaque, isThing } from "./values.js";

const STUBS =
  /^(stub|spy|spyOn|mock|method|replace|replaceProperty|fake|patch|wrap|shim|createStubInstance|promisifyAll|gracefulify)$/;
/** These take a member's name second, also when it is computed. */
const ONLY_STUBS = /^(stub|spy|spyOn)$/;
const MOCKS_MODULE = /^(mock|doMock|registerMock|registerSubstitute|replace|mockModule|unstable_mockModule)$/;
const LOADS_MODULE = /proxyquire|rewire|esmock|require|^_*(load|import)/i;

export function noteTestDoubles(flows: Flows, call: Invocation, file: File): void {
  const { heap, modules } = flows;
  const [first, second] = call.argumentNodes;
  const name = call.name ?? "";
  const specifier = stringValue(first);
  if (isRewiring(name)) noteRewiring(flows, first, file);
  else if (specifier === undefined) {
    const member = stringValue(second);
    const namesMember = member !== undefined || !second || (ONLY_STUBS.test(name) && !isFunctionLiteral(second));
    if (call.args[0] && STUBS.test(name) && namesMember) stub(flows, call, member);
    // As in `module.require(name)`, or a `require` that `createRequire` made.
    else if (call.args.length === 1 && (/^_*require\d*$/.test(name) || isMadeRequire(call.node.expression)))
      heap.leak(modules.loadComputed(first, file));
  } else if ((MOCKS_MODULE.test(name) && (name !== "replace" || !second)) || fillsModuleCache(call.node))
    modules.replace(specifier, file, true);
  else if (LOADS_MODULE.test(name) || takesPathOf(call.node) || (specifier.startsWith(".") && !call.receiver)) {
    modules.replace(specifier, file, false);
    modules.exposeLookalikes(specifier, file);
    const target = modules.fileFor(specifier, file);
    for (const double of second && ts.isObjectLiteralExpression(second) ? second.properties : []) {
      const stubbed = double.name && propertyName(double.name);
      if (stubbed) modules.replace(stubbed, target ?? file, true);
    }
  }
}

function isMadeRequire(callee: ts.Expression): boolean {
  const made = initializerOf(bindingOf(callee));
  return made !== undefined && isCall(made) && lastName(made.expression) === "createRequire";
}

/** `require.resolve("./job")`, other than as a key of the module cache: whoever gets the path can load the file. */
function takesPathOf({ expression, parent }: Invocation["node"]): boolean {
  const isResolve = lastName(expression) === "resolve" && lastName(receiverOf(expression) ?? expression) === "require";
  return isResolve && !ts.isElementAccessExpression(parent);
}

/** The call in `require.cache[require.resolve("./store")]`, whose entry or exports can then be replaced. */
function fillsModuleCache({ parent }: ts.Node): boolean {
  if (!ts.isElementAccessExpression(parent) || lastName(parent.expression) !== "cache") return false;
  return parent.parent.kind !== K.DeleteExpression;
}

/** A dependency that is told where a module is, or a loader where a folder of them is, calls them itself. */
export function notePathsGiven({ heap, modules, files, packages }: Flows, { module }: Foreign, call: Invocation): void {
  for (const argument of call.argumentNodes) {
    const reach = stringValue(argument) === undefined ? reachOf(argument, fileOf(argument)) : undefined;
    if (reach?.kind !== "file") continue;
    const below = /load|require|import|plugin/.test(module)
      ? files.filter(({ path }) => path.startsWith(reach.path + sep))
      : [];
    for (const file of [packages.find(reach.path), ...below]) if (file) heap.leak(modules.of(file).exports);
  }
}

function stub({ heap, patches }: Flows, { args: [object], node }: Invocation, member: string | undefined): void {
  heap.write(object, member, heap.unknown, undefined, node);
  heap.watch(object, (value) => {
    if (isForeign(value)) heap.patchForeign(value, member);
    if (isOpaque(value) && member !== undefined) patches.addStub(member, node);
  });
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
