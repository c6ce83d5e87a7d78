// Turns what was chosen and what was left into the plan that callers see.
import { bugsIn } from "../../transforms/detect/findings.js";
import { expressRole } from "../../transforms/flatten/frameworks.js";
import { callbackOf } from "../analysis/callbacks/callbacks.js";
import { ASYNC_LIBRARY } from "../analysis/flow/calls.js";
import { packageName } from "../analysis/packages/packages.js";
import type { Program } from "../analysis/program/program.js";
import { REASONS } from "../model/reasons.js";
import type { AcceptedDifference, Change, Detection, Finding, Refusal } from "../model/verdicts.js";
import { type File, fileOf, locate, locationOf } from "../syntax/file.js";
import { helperNamedBy, shapeOf } from "../syntax/imports.js";
import {
  contains,
  functionName,
  type FunctionNode,
  isCall,
  isFunction,
  parametersOf,
  some,
  ts,
} from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";
import type { Note } from "../model/engine-io.js";
import { isErrorFirstFunction, type Owner } from "../select/candidates.js";
import { effectsOf, type Refused } from "../lower/context.js";
import { latestOf } from "../lower/host.js";
import type { Output } from "./output.js";
import type { Choice, FileSelection } from "../select/choices.js";

function nameOf(node: ts.Node | undefined): string {
  if (!node) return "top level";
  if (isFunction(node))
    return functionName(node) ?? (isCall(node.parent) ? `callback of ${nameOf(node.parent)}` : "anonymous function");
  if (ts.isNewExpression(node)) return `new ${node.expression.getText()}`;
  const text = (isCall(node) ? shapeOf(node).callee : node).getText().replace(/\s+/g, "");
  return text.length > 40 ? `...${text.slice(-37)}` : text;
}

export function changesIn({ choices }: Output, cwd: string): Change[] {
  const groups = new Map<string, Choice[]>();
  for (const choice of choices) append(groups, choice.id, choice);
  return [...groups].map(([id, group]) => {
    const [{ owner, root, host, way }] = group;
    const effects = group.flatMap((each) => each.host.effects);
    const steps = effectsOf(effects, "step");
    const isChain = group.every((each) => each.host.transform === "promise-chains");
    const isPatchable =
      effectsOf(effects, "use").length > 0 || way === "twin" || steps.some(({ evidence }) => evidence === "catalogue");
    const differences: AcceptedDifference[] = [
      "timing",
      "crashes-become-errors",
      ...(isChain ? [] : ["empty-values" as const]),
      "reflection",
      ...(isPatchable ? ["unseen-patches" as const] : []),
    ];
    return {
      id,
      transform: latestOf(group.map((each) => each.host.transform)),
      name: nameOf(owner.node ?? root),
      location: locationOf(root, cwd),
      endLine: locate(fileOf(root), root.end, cwd).line,
      summary: host.summary,
      assumptions: [],
      awaits: [],
      evidence: steps.map(({ call, callee, evidence }) => ({
        kind: evidence,
        callee: nameOf(callee),
        location: locationOf(call, cwd),
      })),
      differences,
      repairs: [],
      ...(way === "broken" && { signature: signatureOf(root as FunctionNode) }),
    };
  });
}

function signatureOf(node: FunctionNode): { before: string; after: string } {
  const list = (parameters: readonly ts.ParameterDeclaration[]): string =>
    `${nameOf(node)}(${parameters.map(({ name }) => name.getText()).join(", ")})`;
  return {
    before: list(parametersOf(node)),
    after: `async ${list(parametersOf(node).filter((each) => each !== callbackOf(node)!.parameter))}`,
  };
}

interface Subject {
  node: ts.Node;
  refused?: Refused;
}

/** Error middleware has an error first, but is no continuation. */
function registersHandler({ arguments: args }: ts.CallExpression): boolean {
  const last = args.at(-1)!;
  return isFunction(last) && expressRole(last) !== undefined;
}

/** Every error-first function and call of the file that is not migrated already. */
function subjectsIn(owners: readonly Owner[], { left, covered, choices }: FileSelection): Subject[] {
  const chosen = new Set(choices.map(({ root }) => root));
  const isFace = (node: FunctionNode): boolean =>
    some(node.body!, (each) => isCall(each) && helperNamedBy(each.expression) === "asCallback");
  return owners.flatMap(({ node, steps, wrappers }) => {
    const isSubject =
      node !== undefined &&
      !covered.has(node) &&
      (isErrorFirstFunction(node) ? chosen.has(node) || !isFace(node) : left.has(node) && steps.length === 0);
    const calls = [...steps.filter((call) => !registersHandler(call)), ...wrappers].filter(
      (call) => covered.has(call) || left.has(call) || chosen.has(call),
    );
    return [...(isSubject ? [node] : []), ...calls].map((each) => ({
      node: each,
      refused: covered.has(each) ? undefined : left.get(each),
    }));
  });
}

export function refusalsIn(owners: ReadonlyMap<File, Owner[]>, { selections }: Output, cwd: string): Refusal[] {
  return [...selections].flatMap(([file, selection]) => {
    const subjects = subjectsIn(owners.get(file)!, selection).filter(({ refused }) => refused);
    // A call that is left for the same reason as its function is the same piece of news.
    const isRepeat = ({ node, refused }: Subject): boolean =>
      subjects.some(
        (other) =>
          other.node !== node &&
          other.refused!.at === refused!.at &&
          other.refused!.code === refused!.code &&
          contains(other.node, node),
      );
    return subjects
      .filter((subject) => !isRepeat(subject))
      .map(({ node, refused }): Refusal => {
        const { code, at, cause } = refused!;
        const place = at.pos >= 0 && at.getSourceFile() === node.getSourceFile() ? at : node;
        return {
          code,
          kind: REASONS[code].kind,
          name: nameOf(node),
          location: locationOf(place, cwd),
          cause,
          nextStep: REASONS[code].nextStep,
        };
      });
  });
}

export function detectionsIn(owners: ReadonlyMap<File, Owner[]>, { selections }: Output, cwd: string): Detection[] {
  return [...selections].flatMap(([file, selection]) =>
    subjectsIn(owners.get(file)!, selection)
      .sort((a, b) => a.node.getStart() - b.node.getStart())
      .map(({ node, refused }): Detection => ({
        subject: isFunction(node) ? "function" : "call",
        name: nameOf(node),
        location: locationOf(node, cwd),
        ...(refused ? { verdict: "left", code: refused.code } : { verdict: "convertible" }),
      })),
  );
}

export function findingsIn(owners: ReadonlyMap<File, Owner[]>, cwd: string): Finding[] {
  return [...owners.values()].flatMap((list) =>
    list
      .flatMap(bugsIn)
      .sort((a, b) => a.at.pos - b.at.pos)
      .map(({ code, at, message }) => ({ code, location: locationOf(at, cwd), message })),
  );
}

export function notesOn({ flows }: Program, { files }: Output): Note[] {
  const texts = new Map(files.map(({ path, text }) => [path, text]));
  const importers = new Map<string, File[]>();
  for (const [module, users] of flows.modules.dependencies)
    if (ASYNC_LIBRARY.test(module)) for (const file of users) append(importers, packageName(module), file);
  return [...importers]
    .filter(([name, users]) =>
      users.every((file) => texts.has(file.path) && !new RegExp(`['"]${name}['"/]`).test(texts.get(file.path)!)),
    )
    .map(([name]) => ({
      code: "unused-dependency",
      message: `nothing imports \`${name}\` any more, so the dependency can go`,
    }));
}
