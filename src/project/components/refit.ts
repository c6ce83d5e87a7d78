// The engine writes a module. A component also has a margin, and a block that cannot see into the other.
import { type File, parseFile } from "../../syntax/file.js";
import { ts } from "../../syntax/nodes.js";
import { blankLinesAtStart, type Block } from "./blocks.js";

interface Version extends Block {
  before: string;
  after: string;
}

/** The new text of each block. */
export function fitToBlocks(blocks: readonly Version[], lineEnd: string): string[] {
  const shared = blocks.find((block) => !block.isPerInstance);
  const perInstance = blocks.find((block) => block.isPerInstance);
  const moved = shared && perInstance ? shareDeclarations(shared, perInstance, lineEnd) : undefined;
  return blocks.map((block) => withMargin({ ...block, after: moved?.get(block) ?? block.after }));
}

function parse(text: string, { language }: Block): File {
  // A lone CR becomes LF in the parsed text, which keeps every position.
  return parseFile({ path: `block.${language}`, text, rewritable: false, namedAlone: false });
}

/** Where the statement starts, with the comments above it and its indentation. */
function startOf(statement: ts.Node, text: string): number {
  const [ownLine] = /^.*[\r\n]/.exec(text.slice(statement.pos, statement.getStart())) ?? [""];
  const from = statement.pos === 0 ? 0 : statement.pos + ownLine.length;
  return from + blankLinesAtStart(text.slice(from, statement.getStart() + 1));
}

/** Moves what the migration declared in the per-instance block, but uses in the shared one. Imports are hoisted anyway. */
function shareDeclarations(shared: Version, perInstance: Version, lineEnd: string): Map<Version, string> {
  const old = parse(perInstance.before, perInstance).scopes.top.bindings;
  let [into, from] = [shared.after, perInstance.after];
  for (;;) {
    const target = parse(into, shared);
    const needed = [...parse(from, perInstance).scopes.top.bindings.values()].find(
      ({ name, kind }) => kind !== "import" && !old.has(name) && target.scopes.unbound.has(name),
    );
    if (!needed)
      return new Map([
        [shared, into],
        [perInstance, from],
      ]);
    const statement = ts.findAncestor(needed.declarations[0], ({ parent }) => ts.isSourceFile(parent))!;
    const declaration = from.slice(startOf(statement, from), statement.end);
    const rest = from.slice(0, startOf(statement, from)).trimEnd() + from.slice(statement.end);
    from = rest.slice(blankLinesAtStart(rest));
    const first = target.tree.statements.find((each) => !ts.isImportDeclaration(each))!;
    into = into.slice(0, startOf(first, into)) + declaration + lineEnd + into.slice(startOf(first, into));
  }
}

/** Indents the statements that were added at the left edge of an indented block. */
function withMargin(block: Version): string {
  const { before, after } = block;
  const margin = /^[ \t]*/.exec(before)![0];
  if (margin === "" || after === before) return after;
  const { tree, scopes } = parse(after, block);
  const oldLines = new Set(before.split(/\r\n|[\r\n]/));
  const starts = tree.getLineStarts();
  const lineAt = (index: number): string => after.slice(starts[index], starts[index + 1]);
  const lineOf = (position: number): number => tree.getLineAndCharacterOfPosition(position).line;
  const isNewAtEdge = (index: number): boolean => /^\S/.test(lineAt(index)) && !oldLines.has(lineAt(index).trimEnd());
  const isData = (position: number): boolean =>
    scopes.multiline.some((node) => node.getStart() < position && position < node.end);

  const shifted = new Set<number>();
  for (const statement of tree.statements) {
    const first = lineOf(statement.getStart());
    if (!isNewAtEdge(first) || starts[first] !== statement.getStart()) continue;
    for (let index = first; index <= lineOf(statement.end); index++) shifted.add(index);
    for (let index = lineOf(startOf(statement, after)); index < first; index++)
      if (!oldLines.has(lineAt(index).trimEnd())) shifted.add(index);
  }
  const isShifted = (index: number): boolean =>
    shifted.has(index) && lineAt(index).trim() !== "" && !isData(starts[index]);
  return starts.map((_, index) => (isShifted(index) ? margin : "") + lineAt(index)).join("");
}
