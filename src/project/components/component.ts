// Shows the engine a component as one module, with each line of code on its own line number, and puts the result back.
import type { Source } from "../../model/engine-io.js";
import { parseFile } from "../../syntax/file.js";
import { blankLinesAtStart, type Block } from "./blocks.js";
import { type MarkupName, namesInMarkup } from "./markup-names.js";
import { fitToBlocks } from "./refit.js";

const MARKUP_LINE = "//uncallback:markup";
const MARKUP_LINES = /[ \t]*\/\/uncallback:markup(?:\r\n|[\r\n])/g;
// Statements, so that no code moves across them. They have no quote or semicolon to mislead the detection of style.
const BLOCK_END = "switch (uncallbackBlock) {}";
const LINE_END = /\r\n|[\r\n]/g;

/** The markup reads these names and may assign to them. Coming last, this also rules out a top-level `await`. */
function usesInMarkup(used: readonly MarkupName[]): string {
  const uses = used.map(({ name, isVariable }) => (isVariable ? `${name} = uncallbackMarkup` : `typeof ${name}`));
  return `switch (${[...uses, "uncallbackMarkup"].join(", ")}) {}`;
}

export class Component {
  /** What the engine is given in place of the file's text. */
  readonly script: Pick<Source, "text" | "component">;
  readonly #lineEnd: string;
  /** The markup before, between and after the blocks. */
  readonly #markup: string[];
  readonly #lastLine: string;

  constructor(
    private readonly path: string,
    private readonly text: string,
    private readonly blocks: readonly Block[],
  ) {
    this.#lineEnd = text.slice(blocks[0].start).match(LINE_END)?.[0] ?? "\n";
    this.#markup = [...blocks, undefined].map((block, index) => text.slice(blocks[index - 1]?.end ?? 0, block?.start));
    const code = blocks.map((block, index) => this.#standIn(index) + text.slice(block.start, block.end)).join("");
    const language = blocks.map((block) => block.language).findLast((each) => each !== "js") ?? "js";
    const parsed = parseFile({
      path,
      text: code,
      rewritable: false,
      namedAlone: false,
      component: { language, markupNames: [] },
    });
    // A Vue template sees no top-level names unless there is a `setup` block.
    const isSeen = blocks.some((block) => block.isPerInstance) || !/\.vue$/i.test(path);
    const used = isSeen ? namesInMarkup(parsed, this.#markup.join(" ")) : [];
    const isCommonJs = ["module", "exports"].some((name) => parsed.scopes.unbound.has(name));
    this.#lastLine = usesInMarkup(used) + (isCommonJs ? "" : " export {}");
    this.script = {
      text: code + this.#lineEnd + this.#lastLine + this.#lineEnd,
      component: { language, markupNames: used.map(({ name }) => name) },
    };
  }

  /** The whole file, with `migrated` in place of `script.text`. */
  withScript(migrated: string): string {
    const [code, appended, ...extra] = migrated.replace(MARKUP_LINES, "").split(this.#lastLine);
    const pieces = code.split(BLOCK_END);
    if (appended === undefined || extra.length > 0 || pieces.length !== this.blocks.length)
      throw new Error(`the script blocks of ${this.path} cannot be told apart after the migration`);
    const trimmed = (piece: string): string => piece.slice(blankLinesAtStart(piece)).trimEnd();
    const afters = pieces.map(trimmed);
    if (appended.trim() !== "") afters.push(afters.pop() + this.#lineEnd.repeat(2) + trimmed(appended));
    const versions = this.blocks.map((block, index) => ({
      ...block,
      before: this.text.slice(block.start, block.end),
      after: afters[index],
    }));
    const fitted = fitToBlocks(versions, this.#lineEnd);
    return this.#markup.map((markup, index) => markup + (fitted[index] ?? "")).join("");
  }

  /** Takes as many lines as the markup before the block. */
  #standIn(index: number): string {
    const lines = this.#markup[index].match(LINE_END)?.length ?? 0;
    const padding = (count: number): string => (MARKUP_LINE + this.#lineEnd).repeat(Math.max(0, count));
    return index === 0 ? padding(lines) : this.#lineEnd + BLOCK_END + this.#lineEnd + padding(lines - 2);
  }
}
