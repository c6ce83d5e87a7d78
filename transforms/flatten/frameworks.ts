// Hosts whose caller is a framework with a contract of its own.
import { Memo } from "../../src/syntax/memo.js";
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { functionsOf, onlyForeignOf } from "../../src/analysis/flow/query.js";
import { type Program, programOf } from "../../src/analysis/program/program.js";
import { fileOf } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  lastName,
  parametersOf,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";

const TEST_OR_HOOK =
  /^(it|test|specify|before|after|beforeEach|afterEach|beforeAll|afterAll|setup|teardown|suiteSetup|suiteTeardown)$/;

/** A test or a hook that takes `done`, under a runner that takes a promise instead. */
export function isTestFunction(node: FunctionNode): boolean {
  const call = node.parent;
  const callback = callbackOf(node);
  if (
    !isFunctionLiteral(node) ||
    !isCall(call) ||
    !callback ||
    callback.handling.length > 0 ||
    callback.index !== parametersOf(node).length - 1
  )
    return false;
  const callee =
    isMember(call.expression) && /^(only|skip)$/.test(call.expression.name.text)
      ? call.expression.expression
      : call.expression;
  if (!TEST_OR_HOOK.test(lastName(callee) ?? "")) return false;
  const module = onlyForeignOf(callee)?.module;
  if (module === "test") return callback.index === 1;
  if (
    callback.index !== 0 ||
    (module ? !/^(mocha|@jest\/globals)$/.test(module) : !isIdentifier(callee) || bindingOf(callee))
  )
    return false;
  const file = fileOf(node);
  const major = (name: string): number => parseInt(programOf(file).packages.versionOf(name, file) ?? "0");
  return major("jasmine-node") === 0 && (major("mocha") >= 2 || major("jest") >= 20 || major("jasmine") >= 3);
}

const handlers = new Memo<Program, Set<FunctionNode>>();

function registeredHandlers(program: Program): Set<FunctionNode> {
  let found = handlers.get(program);
  if (!found) {
    const registrations = program.files
      .flatMap((file) => file.scopes.calls)
      .filter(({ expression, arguments: args }) => {
        const name = isMember(expression) ? expression.name.text : "";
        return (
          name === "use" ||
          (/^(get|post|put|patch|delete|del|head|options|all)$/.test(name) &&
            (/^[["'`\s]*[/*]/.test(args[0]?.getText() ?? "") || /route\(/.test(expression.getText())))
        );
      });
    handlers.set(program, (found = new Set(registrations.flatMap((call) => call.arguments.flatMap(functionsOf)))));
  }
  return found;
}

/** "with-next" has the parameter already; "without-next" is a route that Express would pass one to. */
export function expressRole(node: FunctionNode): "with-next" | "without-next" | undefined {
  const names = parametersOf(node)
    .map(({ name }) => (isIdentifier(name) ? name.text : ""))
    .join();
  const program = programOf(fileOf(node));
  if (!["express", "connect"].some((name) => program.flows.modules.dependencies.has(name))) return undefined;
  if (/^(\w+,)?_?req(uest)?,_?res(p|ponse)?,next$/.test(names)) return "with-next";
  return /^_?r\w*,_?r\w*(,next)?$/.test(names) && registeredHandlers(program).has(node)
    ? names.endsWith(",next")
      ? "with-next"
      : "without-next"
    : undefined;
}
