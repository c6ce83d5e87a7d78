// Prints one file with its hosts rewritten, and checks the result.
import type { Program } from "../analysis/program/program.js";
import { asyncBlock, codeOfHost, type Host, makesConstant, type Rewrite } from "../hosts/host.js";
import { commentsOf } from "../syntax/comments.js";
import { type File, fileOf, parseFile } from "../syntax/file.js";
import { contains, statementsIn, ts } from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";
import { closuresIn, type Code, slice } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import type { Statement } from "../tree/tree.js";
import { type Fault, findFaults } from "./check.js";
import { CodePrinter } from "./code.js";
import { Attachments, blockAround } from "./comments.js";
import type { HelperFiles } from "./helper-files.js";
import { firstUseIn } from "./import-places.js";
import { Imports } from "./imports.js";
import { ANY_MARK, extractMarks, HOST_END, HOST_START, mark, type Mark } from "./marks.js";
import { Names } from "./names.js";
import { removalRanges } from "./removal.js";
import { type Edit, SourceText } from "./source-text.js";
import { ownEndOf, separatorAt } from "./statement-edges.js";
import { styleOf } from "./style.js";
import { withoutUnused } from "./unused.js";

export interface Printed {
  text: string;
  /** The text before unused imports went, to which positions refer. */
  draft: string;
  faults: { message: string; hosts: Host[] }[];
  hostAt(position: number): Host | undefined;
}

/** `hosts` are all that edit this file, outer ones first; some may have their root in another. */
export function printFile(file: File, hosts: readonly Host[], program: Program, helpers: HelperFiles): Printed {
  if (ANY_MARK.test(file.text))
    return {
      text: file.text,
      draft: file.text,
      faults: [{ message: "the file holds Unicode noncharacters", hosts: [...hosts] }],
      hostAt: () => undefined,
    };
  const own = hosts.filter((host) => fileOf(host.root) === file);
  const effects = own.flatMap((host) => host.effects);
  const names = new Names(file);
  for (const { declares } of [...own, ...effectsOf(effects, "beside")]) if (declares) names.reserve(declares);
  for (const host of own)
    names.assign(
      host.rewrites.filter((each) => !each.node).map((each) => each.code),
      host.effects,
    );

  const style = styleOf(file);
  const imports = new Imports(file, names, helpers, firstUseIn(own));
  const attachments = new Attachments(file);
  const edit = ({ pos, end }: ts.TextRange, code: Code): Edit => ({
    pos,
    end,
    render: (): string => printer.code(code),
  });
  const range = (node: ts.Node): ts.TextRange => ({ pos: node.getStart(), end: node.end });
  const isHere = (host: Host, { node }: Rewrite): boolean => fileOf(node ?? host.root) === file;

  const besides = new Map(
    hosts
      .flatMap((host) => effectsOf(host.effects, "beside"))
      .filter(({ node }) => fileOf(node) === file)
      .map((effect) => [effect.node, effect]),
  );
  const seen = new Set<ts.Node>();
  const rewrites = hosts.flatMap((host, id) =>
    host.rewrites
      .filter(
        (each) =>
          isHere(host, each) &&
          !(each.node && each.pos === each.node.getStart() && seen.size === seen.add(each.node).size),
      )
      .map((each) => ({
        host,
        ...edit(each, [
          mark(HOST_START, id),
          each.code,
          makesConstant(each, host.root) ? separatorAt(file, each.end) : "",
          mark(HOST_END, id),
        ]),
      })),
  );
  const removals = own.flatMap((host) =>
    removalRanges(
      effectsOf(host.effects, "remove").map(({ node }) => node),
      true,
    ).map(({ pos, end }) => ({
      host,
      ...edit(
        { pos: Math.max(pos, ...host.rewrites.map((each) => (each.pos < end && end <= each.end ? each.pos : 0))), end },
        "",
      ),
    })),
  );
  const appended = new Map<ts.Node, { host: Host; statement: Statement }[]>();
  for (const host of own)
    for (const { node, statement } of effectsOf(host.effects, "after")) append(appended, node, { host, statement });
  const followers = [...appended].map(([node, lines]) => ({
    host: lines[0].host,
    ...edit({ pos: node.getStart(), end: ownEndOf(node) }, [
      slice(node, node.getStart(), ownEndOf(node)),
      "\n\n",
      {
        ...asyncBlock(
          [],
          lines.map(({ statement }) => statement),
        ),
        only: "statements",
      },
      separatorAt(file, ownEndOf(node)),
    ]),
  }));
  const edits: Edit[] = [
    ...followers,
    ...[...besides.values()].map(({ node, text }) => edit(range(node), text(node))),
    ...rewrites,
    ...removals,
    ...effects.flatMap((effect) =>
      effect.kind === "replace" || effect.kind === "redeclare"
        ? [edit(range(effect.node), withKeyOf(effect.node, effect.code))]
        : [],
    ),
  ];
  const surroundings = {
    file,
    style,
    attachments,
    types: program.types,
    annotations: new Map(effectsOf(effects, "annotate").map(({ variable, type }) => [variable, type])),
    merged: new Set<ts.Node>(effectsOf(effects, "merged").map(({ node }) => node)),
    provide: imports.provide.bind(imports),
  };
  const source = new SourceText(file, names, edits);
  const printer = new CodePrinter({ ...surroundings, source });

  // The first printing shows which comments lost their place, and which imports are needed.
  source.whole();
  const additions: Edit[] = imports
    .insertions()
    .map(([position, text]) => ({ ...edit({ pos: position, end: position }, text), isOutermost: true }));
  for (const comment of commentsOf(file)) {
    const holders = source.printedComments.has(comment)
      ? []
      : [...rewrites, ...removals].filter((each) => contains(each, comment)).sort((a, b) => b.pos - a.pos);
    const [holder] = holders;
    if (!holder || (holder.pos === comment.pos && holder.end === comment.end)) continue;
    for (const each of [...rewrites, ...removals])
      if (holders.some(({ host }) => host === each.host)) source.forget(each);
    if (holders.some(({ host }) => attachments.attach(comment, host.root, closuresIn(codeOfHost(host))))) continue;
    // A removed statement leaves no place behind, so its comment goes above the change that took it in.
    const kept = rewrites.find((each) => each.host === holder.host && removals.includes(holder)) ?? holder;
    const above =
      statementsIn(blockAround(file.tree, kept))!
        .find((each) => each.end >= kept.end)
        ?.getStart() ?? kept.pos;
    // The mark is there so that the line after the comment is not empty, and gets its indentation.
    let pending: string | undefined = `${printer.comment(comment)}\n${mark(HOST_END, hosts.length)}`;
    // The change may copy text from this very position, and must not get the comment a second time.
    const render = (): string => {
      const text = pending ?? "";
      pending = undefined;
      return text;
    };
    additions.push({ pos: above, end: above, render });
  }
  for (const addition of additions) if (!addition.isOutermost) source.forget(addition);
  source.add(additions);
  const { text: draft, marks } = extractMarks(source.whole());
  const hostAt = hostFinder(hosts, marks);

  const after = parseFile({ ...file, text: draft });
  const blame = ({ position, original }: Fault): Host[] => {
    const host =
      position !== undefined
        ? hostAt(position)
        : rewrites.findLast((each) => each.pos <= original! && original! < each.end)?.host;
    return host ? [host] : [...hosts];
  };
  const faults = [
    ...[...rewrites, ...followers]
      .filter((each) => !each.wasPrinted)
      .map(({ host }) => ({ message: "it lies in code that another change replaces", hosts: [host] })),
    ...findFaults(file, after, marks, source.variables).map((fault) => ({
      message: fault.message,
      hosts: blame(fault),
    })),
  ];
  const text = faults.length > 0 ? draft : withoutUnused(file, after);
  return { text: file.endsLinesWithReturn ? text.replaceAll("\n", "\r") : text, draft, faults, hostAt };
}

/** A function of its own, so that the closure keeps neither the printer nor the parsed output alive. */
function hostFinder(hosts: readonly Host[], marks: readonly Mark[]): Printed["hostAt"] {
  const extents = marks.filter(({ kind }) => kind === HOST_START || kind === HOST_END);
  return (position) => hosts[innermostHost(extents, position)];
}

function innermostHost(marks: readonly Mark[], position: number): number {
  const open: number[] = [];
  for (const { kind, id, offset } of marks) {
    if (offset > position) break;
    if (kind === HOST_START) open.push(id);
    else if (kind === HOST_END && open.at(-1) === id) open.pop();
  }
  return open.at(-1) ?? -1;
}

/** `{ err }` keeps its key when something else takes the variable's place. */
function withKeyOf(node: ts.Node, code: Code): Code {
  return ts.isShorthandPropertyAssignment(node.parent) ? [`${node.parent.name.text}: `, code] : code;
}
