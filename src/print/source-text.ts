// Ranges of the original text, with the edits and renamings that fall inside them.
import { type Comment, commentsOf } from "../syntax/comments.js";
import { type File, firstEndingAfter } from "../syntax/file.js";
import { K, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { BEFORE_STATEMENT, dedented, FIXED_BREAK, indentAt, indented, mark, VARIABLE } from "./marks.js";
import type { Names } from "./names.js";
import { looseStatementAfter } from "./statement-edges.js";
import { lineEndOf } from "./style.js";

export interface Edit extends ts.TextRange {
  /** Lines after the first are indented as if the edit stood at the left margin. */
  render(): string;
  /** An insertion at the top of the file, which is no part of the statement that follows it. */
  isOutermost?: boolean;
  isActive?: boolean;
  wasPrinted?: boolean;
}

export class SourceText {
  /** Indexed by the number in a mark; undefined stands for a global. */
  readonly variables: (Binding | undefined)[] = [undefined];
  readonly printedComments = new Set<Comment>();
  private readonly ids = new Map<Binding, number>();
  private readonly comments: Comment[];
  private edits: Edit[] = [];
  /** What the edits that lie in no other came to, for the next printing. */
  private readonly rendered = new Map<Edit, string>();

  constructor(
    private readonly file: File,
    private readonly names: Names,
    edits: readonly Edit[],
  ) {
    this.comments = commentsOf(file);
    this.add(edits);
  }

  add(edits: readonly Edit[]): void {
    const width = (edit: Edit): number => (edit.end === edit.pos ? Infinity : edit.end - edit.pos);
    this.edits = [...edits, ...this.edits].sort((a, b) => a.pos - b.pos || width(b) - width(a) || 0);
  }

  /** The edits that touch the range will be rendered again. */
  forget({ pos, end }: ts.TextRange): void {
    for (const edit of this.rendered.keys()) if (edit.pos <= end && pos <= edit.end) this.rendered.delete(edit);
  }

  variable(binding: Binding): string {
    const resolved = this.names.resolve(binding);
    if (!this.ids.has(resolved)) this.ids.set(resolved, this.variables.push(resolved) - 1);
    return mark(VARIABLE, this.ids.get(resolved)!) + this.names.of(resolved);
  }

  /** The range as it would stand at the left margin, with LF line ends. */
  of(pos: number, end: number, margin = indentAt(this.file.text, pos)): string {
    return dedented(this.splice(pos, end, false), margin);
  }

  /** Outside the edits, every byte stays. */
  whole(): string {
    return this.splice(0, this.file.text.length, true);
  }

  private splice(pos: number, end: number, isFinal: boolean): string {
    const { text } = this.file;
    let result = "";
    let cursor = pos;
    for (let index = this.firstEditFrom(pos); index < this.edits.length && this.edits[index].pos <= end; index++) {
      const edit = this.edits[index];
      if (edit.pos < cursor || edit.end > end || edit.isActive || (!isFinal && (edit.isOutermost || edit.pos === end)))
        continue;
      result += this.copy(cursor, edit.pos, isFinal);
      edit.isActive = edit.wasPrinted = true;
      const earlier = isFinal ? this.rendered.get(edit) : undefined;
      const replacement = earlier ?? indented(edit.render(), edit.isOutermost ? "" : indentAt(text, edit.pos));
      if (isFinal) this.rendered.set(edit, replacement);
      edit.isActive = false;
      const around = text.slice(edit.pos, text.indexOf("\n", edit.end) + 1 || undefined);
      const isCrlf = isFinal && lineEndOf(around.includes("\n") ? around : text) === "\r\n";
      result += isCrlf ? replacement.replaceAll("\n", "\r\n") : replacement;
      cursor = edit.end;
      if (isFinal && this.precedesLooseStatement(index)) result += mark(BEFORE_STATEMENT, 0);
    }
    return result + this.copy(cursor, end, isFinal);
  }

  private precedesLooseStatement(index: number): boolean {
    const { end } = this.edits[index];
    const start = looseStatementAfter(this.file, end)?.getStart();
    return start !== undefined && !this.edits.slice(index + 1).some(({ pos }) => end <= pos && pos <= start);
  }

  private firstEditFrom(position: number): number {
    let [low, high] = [0, this.edits.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.edits[middle].pos < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private copy(pos: number, end: number, isFinal: boolean): string {
    const { identifiers } = this.file.scopes;
    for (let index = firstEndingAfter(this.comments, pos); this.comments[index]?.end <= end; index++)
      this.printedComments.add(this.comments[index]);
    let result = "";
    let cursor = pos;
    for (let index = firstEndingAfter(identifiers, pos); identifiers[index]?.end <= end; index++) {
      const identifier = identifiers[index];
      const isPlain = this.file.text.startsWith(identifier.text, identifier.end - identifier.text.length);
      const start = isPlain ? identifier.end - identifier.text.length : identifier.getStart();
      if (start < cursor) continue;
      result += this.plain(cursor, start, isFinal) + this.identifier(identifier, start);
      cursor = identifier.end;
    }
    return result + this.plain(cursor, end, isFinal);
  }

  private identifier(node: ts.Identifier, start: number): string {
    const binding = bindingOf(node);
    if (!binding) return mark(VARIABLE, 0) + this.file.text.slice(start, node.end);
    const text = this.variable(binding);
    if (text.endsWith(node.text) && this.names.of(binding) === node.text)
      return text.slice(0, -node.text.length) + this.file.text.slice(start, node.end);
    const { parent } = node;
    const isShorthand =
      parent.kind === K.ShorthandPropertyAssignment ||
      (ts.isBindingElement(parent) &&
        parent.name === node &&
        !parent.propertyName &&
        !parent.dotDotDotToken &&
        ts.isObjectBindingPattern(parent.parent));
    return isShorthand ? `${node.text}: ${text}` : text;
  }

  private plain(pos: number, end: number, isFinal: boolean): string {
    const { text, scopes } = this.file;
    const part = text.slice(pos, end);
    if (isFinal || !part.includes("\n")) return part;
    return part.replace(/\r?\n/g, (lineEnd, offset: number) => {
      const literal = scopes.multiline[firstEndingAfter(scopes.multiline, pos + offset)];
      const isData = literal !== undefined && literal.kind !== K.JsxText && literal.getStart() <= pos + offset;
      return isData ? lineEnd.replace("\n", FIXED_BREAK) : "\n";
    });
  }
}
