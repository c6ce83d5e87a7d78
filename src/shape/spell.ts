// Gives each step its call form, and fits the code around it to the form in which that gives its results.
import { mostResults } from "../analysis/contracts/contract.js";
import { assumedBelow } from "../analysis/contracts/functions.js";
import { promiseFormOf, removedCallbackAt, renamedMethodOf } from "../analysis/contracts/promise-forms.js";
import { inRange } from "../analysis/flow/foreign.js";
import { onlyForeignOf } from "../analysis/flow/query.js";
import { programOf } from "../analysis/program-of.js";
import { fileOf } from "../syntax/file.js";
import { importedBy } from "../syntax/imports.js";
import { isCall, isPath, lastName, receiverOf, type ts } from "../syntax/nodes.js";
import { argumentList, callOf } from "../tree/calls.js";
import {
  arrow,
  type Await,
  awaited,
  type Code,
  isExpression,
  mapCode,
  slice,
  type Spelling,
  type Step,
  variable,
} from "../tree/code.js";
import { mapDeep, mapOwnCode, type Pattern, type Statement } from "../tree/tree.js";
import { spellBridge } from "./bridges.js";
import type { Shaping } from "./passes.js";

function spelled(step: Step, { reach, effects }: Shaping): Step & { spelling: Spelling } {
  const spelling = step.spelling ?? reach(step) ?? spellNatively(step) ?? spellBridge(step);
  if (spelling.how === "native" && step.known.api?.entry.promise?.via === "promises")
    effects.push({ kind: "differs", difference: "unseen-patches" });
  // A callee that is converted lists its own assumptions.
  const { contract, definitions = [] } = step.known;
  for (const about of spelling.how !== "direct" && contract.assumedAt ? assumedBelow(definitions) : [])
    effects.push({ kind: "assume", name: "calls-back-once", about });
  return { ...step, spelling };
}

function fits({ form, wanted, spelling }: Step): boolean {
  return wanted === 0 || spelling!.form === form;
}

export function spellSteps(body: Statement[], shaping: Shaping): Statement[] {
  return mapDeep(body, (list) => list.flatMap((statement) => spellStatement(statement, shaping)));
}

function spellStatement(statement: Statement, shaping: Shaping): Statement[] {
  const { kind, at } = statement;
  const isWaiting = (kind === "assign" && statement.isAwaited) || kind === "return";
  if (!isWaiting || !isExpression(statement.value, "step"))
    return [mapOwnCode(statement, (code) => spellExpressions(code, shaping))];
  const value = spelled(statement.value, shaping);
  const { form } = value.spelling;
  if (fits(value)) return [{ ...statement, value }];
  if (kind === "assign")
    return [
      {
        ...statement,
        value,
        pattern: { form, targets: statement.pattern.targets.slice(0, form === "first" ? 1 : undefined) },
      },
    ];
  if (form === "first") return [{ kind: "return", value: ["[", awaited(value), "]"], at }];
  const result = variable("result");
  return [
    { kind: "assign", pattern: { form, targets: [result] }, value, isAwaited: true, keyword: "const", at },
    { kind: "return", value: result, at },
  ];
}

/** For steps inside expressions, where no statement can take their results apart. */
export function spellExpressions(code: Code, shaping: Shaping): Code {
  return mapCode(code, (part) => {
    if (isExpression(part, "adapter") && shaping.delivery)
      return { ...part, face: { ...part.face, delivery: shaping.delivery } };
    if (isExpression(part, "await")) return withoutConversion(part);
    if (!isExpression(part, "step") || part.spelling) return part;
    const step = spelled(part, shaping);
    if (fits(step)) return step;
    const [first, isArray] = [variable("result"), step.spelling.form === "array"];
    const convert = isArray
      ? arrow([{ form: "array", targets: [first] }], [{ kind: "return", value: first }], false)
      : arrow([first], [{ kind: "return", value: ["[", first, "]"] }], false);
    return [step, ".then(", convert, ")"];
  });
}

/** A step that is awaited on the spot needs no `then` to change the form of its results. */
function withoutConversion(waiting: Await): Code {
  const [step, link] = Array.isArray(waiting.value) ? (waiting.value as readonly Code[]) : [];
  if (!isExpression(step, "step") || link !== ".then(" || fits(step)) return waiting;
  return step.spelling!.form === "array" ? ["(", awaited(step), ")[0]"] : ["[", awaited(step), "]"];
}

function spellNatively(step: Step): Spelling | undefined {
  const { site, known, wanted } = step;
  const { callee, args } = site;
  const list = argumentList(site, args);
  const native = (code: Code, form: Pattern["form"] = "first"): Spelling => ({ how: "native", code, form });
  if (step.givesReceiver) return undefined;
  const renamed = renamedMethodOf(callee, known);
  if (renamed)
    return native([
      slice(callee, callee.getStart(), (callee as ts.PropertyAccessExpression).name.getStart()),
      renamed,
      list,
      ".exec()",
    ]);
  if (!known.api)
    return removedCallbackAt(site.node) || hasPromiseOverload(step) ? native(callOf(site, args)) : undefined;

  const { foreign, entry } = known.api;
  const owner = receiverOf(callee);
  const wrapper =
    owner && !site.receiver && entry.promiseWrapper && inRange(foreign.version, entry.promiseWrapper.versions)
      ? entry.promiseWrapper
      : undefined;
  if (wrapper) return native([owner!, `.${wrapper.method}().${lastName(callee)}`, list], "array");
  const form = step.form === "first" || wanted === 0 ? promiseFormOf(site, known) : undefined;
  if (!form) return undefined;
  if (form.via !== "promises") return native([callOf(site, args), form.via === "suffix" ? `.${form.method}()` : ""]);
  const isModule =
    owner !== undefined && onlyForeignOf(owner)?.path.length === 0 && (isPath(owner) || importedBy(owner));
  return native([
    isModule ? owner : { kind: "need", module: foreign.module },
    `.promises.${foreign.path.at(-1)}`,
    list,
  ]);
}

function hasPromiseOverload({ site: { node, argument, receiver }, known, form }: Step): boolean {
  const isLast = isCall(node) && argument !== undefined && node.arguments.at(-1) === argument;
  const isPlain = form === "first" && !receiver && !known.contract.valueFirstAt && mostResults(known.contract) <= 1;
  return isLast && isPlain && programOf(fileOf(node)).types.declaresPromiseForm(node);
}
