// Finds a place in the new code for each comment whose surroundings are gone.
import type { Comment } from "../syntax/comments.js";
import type { File } from "../syntax/file.js";
import { contains, forEachChild, isFunction, statementsIn, ts } from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";
import { type Closure, expressionsIn } from "../tree/code.js";
import { codeOf, flatten, type Statement } from "../tree/tree.js";

export interface Attached {
  leading: Comment[];
  trailing: Comment[];
  following: Comment[];
}

export class Attachments {
  private readonly attached = new Map<Statement, Attached>();

  private readonly aboveTasks = new Map<ts.Node, Comment[]>();

  private readonly atBraces = new Map<readonly Statement[], Comment>();

  constructor(private readonly file: File) {}

  of(statement: Statement): Attached | undefined {
    return this.attached.get(statement);
  }

  above(task: ts.Node | undefined): readonly Comment[] {
    return (task && this.aboveTasks.get(task)) ?? [];
  }

  /** The comment that stays behind the opening brace of this function body. */
  atBraceOf(body: readonly Statement[]): Comment | undefined {
    return this.atBraces.get(body);
  }

  /** Says whether the new code of the root could take the comment. */
  attach(comment: Comment, root: ts.Node, closures: readonly Closure[]): boolean {
    const own = this.followsBraceOf(root, comment) ? closures.find(({ only }) => only === "block") : undefined;
    if (own && own.body.length > 0) {
      this.atBraces.set(own.body, comment);
      return true;
    }
    const statements = closures.flatMap(({ body }) => flatten(body, true));
    const anchors = statements.filter((each) => each.at && each.at.pos >= 0);
    const task = this.listedTaskOf(comment, statements);
    if (task) {
      append(this.aboveTasks, task, comment);
      return true;
    }
    const place = this.place(comment, anchors);
    if (!place) return false;
    const [statement, side] = place;
    if (!this.attached.has(statement)) this.attached.set(statement, { leading: [], trailing: [], following: [] });
    const sides = this.attached.get(statement)!;
    const isLineTaken = side === "trailing" && sides.trailing.at(-1)?.text.startsWith("//");
    sides[isLineTaken ? "following" : side].push(comment);
    return true;
  }

  /** Such a comment is about the function's head, as `// eslint-disable-line no-unused-vars` is. */
  private followsBraceOf(root: ts.Node, { pos, text }: Comment): boolean {
    const body = isFunction(root) && text.startsWith("//") ? root.body : undefined;
    return body !== undefined && /^\{[ \t]*$/.test(this.file.text.slice(body.getStart(), pos));
  }

  /** The task that the comment stands above or in, if all that is left of it is an item of a list. */
  private listedTaskOf(comment: Comment, statements: Statement[]): ts.Node | undefined {
    const tasks = expressionsIn(statements.map(codeOf), "layout").flatMap((layout) => layout.tasks ?? []);
    if (tasks.length === 0) return undefined;
    const next = this.followsCode(comment) ? undefined : taskAfter(this.file.tree, comment);
    const isNext = (task: ts.Node): boolean => task === next || task.parent === next;
    const task = tasks.findLast((each) => contains(each, comment) || isNext(each));
    return task && !statements.some(({ at }) => at && at !== task && contains(task, at)) ? task : undefined;
  }

  private followsCode({ pos }: Comment): boolean {
    const { text } = this.file;
    return /\S/.test(text.slice(text.lastIndexOf("\n", pos) + 1, pos));
  }

  private place(comment: Comment, anchors: Statement[]): [Statement, keyof Attached] | undefined {
    const { text } = this.file;
    const start = (anchor: Statement): number => anchor.at!.getStart();
    const lineStart = text.lastIndexOf("\n", comment.pos) + 1;
    const isLeaf = ({ kind }: Statement): boolean => !["if", "try", "loop", "block", "declare"].includes(kind);
    const earliest = (candidates: Statement[]): Statement | undefined =>
      candidates.reduce<Statement | undefined>(
        (best, each) => (!best || start(each) < start(best) ? each : best),
        undefined,
      );

    if (this.followsCode(comment)) {
      const ended = anchors
        .filter((each) => isLeaf(each) && each.at!.end > lineStart && each.at!.end <= comment.pos)
        .sort((a, b) => a.at!.end - b.at!.end)
        .at(-1);
      const opened = anchors.find(
        (each) =>
          each.kind === "assign" && start(each) >= lineStart && start(each) < comment.pos && each.at!.end > comment.end,
      );
      if (ended ?? opened) return [(ended ?? opened)!, "trailing"];
    }
    const task = taskAfter(this.file.tree, comment);
    const opening = earliest(anchors.filter((each) => task && contains(task, each.at!)));
    if (opening) return [opening, "leading"];

    const block = blockAround(this.file.tree, comment);
    const subject = statementsIn(block)!.find((each) => each.end > comment.pos);

    const inSubject = anchors.filter((each) => subject && contains(subject, each.at!));
    const around = anchors
      .filter((each) => contains(each.at!, comment) && start(each) <= comment.pos)
      .sort((a, b) => start(b) - start(a))[0];
    const isInsideSubject = subject !== undefined && subject.getStart() < comment.pos;
    const next =
      isInsideSubject && around && contains(subject, around.at!) && around.kind !== "if"
        ? around
        : (earliest(inSubject.filter((each) => start(each) > comment.pos)) ?? earliest(inSubject));
    if (next) return [next, "leading"];
    const previous = anchors
      .filter((each) => contains(block, each.at!) && each.at!.end <= comment.pos)
      .sort((a, b) => a.at!.end - b.at!.end || start(b) - start(a))
      .at(-1);
    if (previous && !subject) return [previous, "following"];
    const nearest = around ?? earliest(anchors.filter((each) => start(each) > comment.pos));
    return nearest ? [nearest, "leading"] : anchors.length > 0 ? [anchors.at(-1)!, "following"] : undefined;
  }
}

/** The innermost list of statements around the range. */
export function blockAround(tree: ts.SourceFile, range: ts.TextRange): ts.Node {
  let block: ts.Node = tree;
  const visit = (node: ts.Node): void => {
    if (!contains(node, range) || node.getStart(tree) > range.pos) return;
    if (statementsIn(node)) block = node;
    forEachChild(node, visit);
  };
  forEachChild(tree, visit);
  return block;
}

/** The item after a comment that stands in a list of tasks. */
function taskAfter(node: ts.Node, comment: Comment): ts.Node | undefined {
  const inner = forEachChild(node, (child) =>
    contains(child, comment) && child.getStart() <= comment.pos ? child : undefined,
  );
  if (inner) return taskAfter(inner, comment);
  const items = ts.isArrayLiteralExpression(node)
    ? node.elements
    : ts.isObjectLiteralExpression(node)
      ? node.properties
      : [];
  return (items as readonly ts.Node[]).find((item) => item.end > comment.end);
}
