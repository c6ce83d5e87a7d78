// Hosts whose caller is a framework with a contract of its own.
import { type File, fileOf, usesOfLocal } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import {
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  lastName,
  parametersOf,
  ts,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { completionAt } from "../contracts/outcomes.js";
import { onlyForeignOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { isCalledOnlyByExpress, isRegisteredHandler } from "./registrations.js";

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
  if (!module && replacedGlobalsIn(programOf(file)).has(lastName(callee)!)) return false;
  const major = (name: string): number => parseInt(programOf(file).packages.versionOf(name, file) ?? "0");
  return major("jasmine-node") === 0 && (major("mocha") >= 2 || major("jest") >= 20 || major("jasmine") >= 3);
}

const replacedGlobals = new Memo<Program, Set<string>>();

/** A wrapper in the place of `it` may pass a `done` of its own, and ignore a promise. */
function replacedGlobalsIn(program: Program): Set<string> {
  const namesIn = ({ scopes }: File): string[] => [
    ...scopes.assignedMembers
      .filter(({ expression }) => /^global(This)?$/.test(lastName(expression) ?? ""))
      .map(({ name }) => name.text),
    ...[...scopes.unbound]
      .filter(([name, uses]) => TEST_OR_HOOK.test(name) && uses.some(isWritten))
      .map(([name]) => name),
  ];
  return replacedGlobals.of(program, ({ files }) => new Set(files.flatMap(namesIn)));
}

export interface Handler {
  framework: "express" | "passport";
  /** The callback that the framework owns. A route may leave it out. */
  next?: Binding;
  /** The code shows it being handed to the framework. Otherwise only its parameters suggest that. */
  isRegistered: boolean;
  /** The framework itself takes a rejection as the handler's error. */
  awaitsHandlers: boolean;
}

const roles = new Memo<FunctionNode, Handler | undefined>();

/** A function whose callback belongs to a framework, so that it stays a parameter. */
export function handlerOf(node: FunctionNode): Handler | undefined {
  return roles.of(node, () => expressHandlerOf(node) ?? passportHandlerOf(node));
}

function expressHandlerOf(node: FunctionNode): Handler | undefined {
  // `app.param` passes the parameter's value after the callback.
  const isForParameter = lastName(receivingCall(node)?.call.expression ?? (node as ts.Expression)) === "param";
  const parameters = parametersOf(node).slice(0, isForParameter ? 3 : undefined);
  const names = parameters.map(({ name }) => (isIdentifier(name) ? name.text : "")).join();
  const file = fileOf(node);
  const program = programOf(file);
  if (!["express", "connect"].some((name) => program.flows.modules.dependencies.has(name))) return undefined;
  const match = /^(?:\w+,)??(_?r\w*,_?r\w*)(?:,(_?next|callback|cb|done))?$/.exec(names);
  const isNamed = /^_?req(uest)?,_?res(p|ponse)?$/.test(match?.[1] ?? "");
  const next = match?.[2] ? bindingOf(parameters.at(-1)!.name) : undefined;
  const isRegistered = match !== null && isRegisteredHandler(node);
  if (!isRegistered && !(isNamed && (next ? true : parameters.length === 2 && thingOf(node).exposure !== 0)))
    return undefined;
  if (!next && parameters.length > 2) return undefined;
  const givesResults = next?.references.some((each) => (completionAt(each)?.args.length ?? 0) > 1);
  const major = parseInt(program.packages.versionOf("express", file) ?? "0");
  return givesResults && !isRegistered
    ? undefined
    : { framework: "express", next, isRegistered, awaitsHandlers: major >= 5 && isCalledOnlyByExpress(node) };
}

/** Such a function is written for a framework, even in a package that depends on none. */
export function looksLikeMiddleware(node: FunctionNode): boolean {
  return /(^|,)_?req(uest)?,_?res(p|ponse)?,\w+$/.test(
    parametersOf(node)
      .map(({ name }) => name.getText())
      .join(),
  );
}

/** The verify function of a strategy, or one that serialises users. */
function passportHandlerOf(node: FunctionNode): Handler | undefined {
  const callback = callbackOf(node);
  const isGivenToPassport = (use: ts.Node): boolean => {
    const call = receivingCall(use)?.call;
    const module = call && (onlyForeignOf(call.expression)?.module ?? importedBy(call.expression)?.module);
    return module === "passport"
      ? /^(de)?serializeUser$/.test(lastName(call!.expression) ?? "")
      : /(^|\/)passport-|-passport$/.test(module ?? "") && ts.isNewExpression(call!);
  };
  const uses = callback ? usesOfLocal(node) : [];
  return uses.length > 0 && uses.every(isGivenToPassport)
    ? { framework: "passport", next: callback!.binding, isRegistered: true, awaitsHandlers: false }
    : undefined;
}

/** `schema.pre("save", function (next) {…})`, where the installed Mongoose takes a promise instead. */
export function isMongooseHook(node: FunctionNode): boolean {
  const call = node.parent;
  const foreign =
    isCall(call) && lastName(call.expression) === "pre" && call.arguments.length === 2
      ? onlyForeignOf(call.expression)
      : undefined;
  const callback =
    foreign?.module === "mongoose" && parseInt(foreign.version ?? "0") >= 5 ? callbackOf(node) : undefined;
  return callback?.handling.length === 0 && parametersOf(node).length === 1;
}
