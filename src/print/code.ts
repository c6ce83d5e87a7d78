// Prints the tree in the file's style.
import type { Types } from "../analysis/types/types.js";
import { type Comment, commentsIn } from "../syntax/comments.js";
import { type File, fileOf } from "../syntax/file.js";
import { helperFor } from "../syntax/helpers.js";
import { contains, enclosingFunction, isOpenEnded, K, statementsIn, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import {
  type Closure,
  type Code,
  type Expression,
  helper,
  isNode,
  isVariable,
  type Layout,
  listInPromiseOfAll,
  type Need,
  standsFor,
} from "../tree/code.js";
import { isHoisted, type Pattern, type Statement, type StatementOf } from "../tree/tree.js";
import { printLayout, printPattern, WIDEST_ON_ONE_LINE } from "./brackets.js";
import type { Attachments } from "./comments.js";
import { printCompound, printConditional, printLoop } from "./control.js";
import { JumpTargets } from "./jump-targets.js";
import { dedented, indentAt, indented, unmarked } from "./marks.js";
import type { SourceText } from "./source-text.js";
import { CONTINUES_LINE, looseStatementAfter } from "./statement-edges.js";
import type { Style } from "./style.js";

export interface Surroundings {
  file: File;
  style: Style;
  types: Types;
  source: SourceText;
  attachments: Attachments;
  annotations: ReadonlyMap<Binding, string>;
  /** Functions whose bodies now stand in another. */
  merged: ReadonlySet<ts.Node>;
  provide(need: Need): string;
}

export class CodePrinter {
  private targets = new JumpTargets();

  constructor(readonly around: Surroundings) {}

  code(code: Code): string {
    const { source } = this.around;
    if (typeof code === "string") return this.withTypeImports(code);
    if (Array.isArray(code)) return code.map((each: Code) => this.code(each)).join("");
    if (isVariable(code)) return source.variable(code);
    if (isNode(code)) return code.pos < 0 ? this.code(standsFor(code)) : source.of(code.getStart(), code.end);
    return this.expression(code as Expression);
  }

  /** The checker spells a type that the file does not import as `import("…").Name`. */
  private withTypeImports(text: string): string {
    if (!text.includes('import("')) return text;
    return text.replace(/import\("([^"]+)"\)\.(?!default\b)([\w$]+)/g, (_, from: string, type: string) =>
      this.around.provide({ kind: "need", type, from }),
    );
  }

  private expression(part: Expression): string {
    switch (part.kind) {
      case "slice":
        return this.around.source.of(
          part.pos,
          part.end,
          indentAt(this.around.file.text, part.isContinued ? part.from.getStart() : part.pos),
        );
      case "need":
        return this.around.provide(part);
      case "layout":
        return this.layout(part);
      case "step":
        return this.code(part.spelling!.code);
      case "await":
        return this.value(part.value, true);
      case "adapter":
        return this.code([helper(helperFor(part.face)), "(", part.work, ")"]);
      case "started":
        return `(${this.closure(part.work)})()`;
      case "closure":
        return this.closure(part);
    }
  }

  private layout({ brackets, items, tasks }: Layout, room = Infinity): string {
    const { attachments, style } = this.around;
    const texts = items.map((item, index) =>
      [...attachments.above(tasks?.[index]).map((each) => this.comment(each)), this.code(item)].join("\n"),
    );
    return printLayout(brackets, texts, style, Math.min(room, WIDEST_ON_ONE_LINE));
  }

  comment({ pos, text }: Comment): string {
    return dedented(text.replaceAll("\r\n", "\n"), indentAt(this.around.file.text, pos));
  }

  private closure({ isAsync, head, parameters, body, only, keepsBraces, returnType }: Closure): string {
    const outer = this.targets;
    this.targets = new JumpTargets();
    try {
      if (only) return only === "block" ? this.block(body) : this.list(body);
      const names = parameters.map((each) =>
        "targets" in each
          ? this.pattern(each) + (each.type ? `: ${this.code(each.type)}` : "")
          : this.code(each) + (isVariable(each) ? this.annotation(each) : ""),
      );
      const [first] = body;
      const { style, attachments } = this.around;
      const isConcise =
        !head &&
        body.length === 1 &&
        first.kind === "return" &&
        first.value !== undefined &&
        !keepsBraces &&
        !attachments.of(first);
      const isPlainName = !head && !returnType && names.length === 1 && /^[\w$]+$/.test(unmarked(names[0]));
      const isBare = isPlainName && !(isConcise ? style.wrapsArrowParameter : style.wrapsBlockArrowParameter);
      const start = `${isAsync ? "async " : ""}${head ? this.code(head) : ""}${isBare ? names[0] : `(${names.join(", ")})`}${returnType ? `: ${this.code(returnType)}` : ""}`;
      if (!isConcise) return `${start} ${head ? "" : "=> "}${this.block(body)}`;
      const value = this.value(first.value!, false);
      return `${start} => ${unmarked(value).startsWith("{") ? `(${value})` : value}`;
    } finally {
      this.targets = outer;
    }
  }

  private annotation(variable: Binding): string {
    const type = this.around.annotations.get(variable);
    return type ? `: ${this.code(type)}` : "";
  }

  block(list: readonly Statement[]): string {
    if (list.length === 0) return "{}";
    const comment = this.around.attachments.atBraceOf(list);
    return `{${comment ? ` ${this.comment(comment)}` : ""}${indented(`\n${this.list(list)}`, this.around.style.indent)}\n}`;
  }

  list(list: readonly Statement[]): string {
    const { attachments, file } = this.around;
    const lines: string[] = [];
    const hasGapBefore = (position: number): boolean =>
      /\n[ \t\r]*\n[ \t]*$/.test(file.text.slice(Math.max(0, position - 200), position));
    const add = (text: string, position?: number): void => {
      if (position !== undefined && lines.length > 0 && hasGapBefore(position)) lines.push("");
      lines.push(text);
    };
    let needsSeparator = false;
    list.forEach((statement, index) => {
      const { leading = [], trailing = [], following = [] } = attachments.of(statement) ?? {};
      let text = this.statement(statement);
      if (text === "") return;
      const hadGuard = statement.kind === "source" && this.guardsNextLine(statement.node);
      if (hadGuard) text = text.replace(/\s*;$/, "");
      if (needsSeparator && CONTINUES_LINE.test(unmarked(text.slice(0, 40)))) text = `;${text}`;
      const isBraced = /^(if|try|loop|block|compound)$/.test(statement.kind)
        ? text.endsWith("\n}") && !endsInOpenBranch(statement)
        : isHoisted(statement);
      needsSeparator =
        statement.kind === "source"
          ? hadGuard || isOpenEnded(statement.node)
          : !isBraced && !unmarked(text.slice(-20)).endsWith(";");
      for (const comment of leading) add(this.comment(comment), comment.pos);
      const isFirstOfSource =
        statement.at !== undefined && statement.at.pos >= 0 && list[index - 1]?.at !== statement.at;
      const followsComment = leading.length > 0 && leading.at(-1)!.pos > (statement.at?.getStart() ?? 0);
      add(
        (statement.remark ? `// ${statement.remark}\n` : "") +
          text +
          trailing.map((comment) => this.gapBefore(comment, statement) + this.comment(comment)).join(""),
        isFirstOfSource && !followsComment && list[index - 1]?.kind !== "declare"
          ? startOfRun(statement.at!, leading.length > 0 ? undefined : list[index - 1])
          : undefined,
      );
      for (const comment of following) add(this.comment(comment), comment.pos);
    });
    return lines.join("\n");
  }

  /** In a file without semicolons, this one was there only for the bracket that followed. */
  private guardsNextLine(node: ts.Statement): boolean {
    const { style, file } = this.around;
    const isSimple = ts.isVariableStatement(node) || ts.isExpressionStatement(node);
    return (
      isSimple &&
      style.semicolon === "" &&
      file.text[node.end - 1] === ";" &&
      looseStatementAfter(file, node.end) !== undefined &&
      !commentsIn(file, node).some(({ end }) => /^\s*;$/.test(file.text.slice(end, node.end)))
    );
  }

  /** A statement that stays as it was keeps its comment aligned. */
  private gapBefore({ pos }: Comment, { kind, at }: Statement): string {
    const gap = kind === "source" || kind === "expression" ? this.around.file.text.slice(at?.end ?? pos, pos) : "";
    return /^[ \t]+$/.test(gap) ? gap : " ";
  }

  statement(statement: Statement): string {
    const { semicolon, keywordSpace: space, beforeElse } = this.around.style;
    switch (statement.kind) {
      case "source":
        return this.code(statement.node);
      case "exit":
        return `return${semicolon}`;
      case "expression":
        return this.expressionStatement(this.code(statement.expression));
      case "code": {
        const text = this.code(statement.code);
        return statement.isBare || text === "" ? text : text + semicolon;
      }
      case "declare":
        return this.declaration(statement) + semicolon;
      case "assign":
        return this.assignment(statement);
      case "return":
        return `return${statement.value === undefined ? "" : ` ${this.value(statement.value, statement.isAwaited)}`}${semicolon}`;
      case "throw":
        return `throw ${this.code(statement.value)}${semicolon}`;
      case "if":
        return printConditional(statement, this);
      case "compound":
        return this.targets.within(
          { isLoop: ts.isIterationStatement(statement.node, true) },
          () => printCompound(statement, this),
          ts.isSwitchStatement(statement.node) || ts.isIterationStatement(statement.node, true),
        );
      case "try": {
        const { body, error, handler, finalizer } = statement;
        const handling =
          handler?.length === 0 ? `{\n${this.around.style.indent}// ignored\n}` : handler && this.block(handler);
        const caught = handling ? `${beforeElse}catch${error ? `${space}(${this.code(error)})` : ""} ${handling}` : "";
        return `try ${this.block(body)}${caught}${finalizer ? `${beforeElse}finally ${this.block(finalizer)}` : ""}`;
      }
      case "loop":
        return this.targets.within({ label: statement.label, isLoop: true }, () => printLoop(statement, this));
      case "block":
        return this.targets.within({ label: statement.label, isLoop: false }, () => this.block(statement.body));
      case "jump":
        return this.targets.jump(statement, this.around.file.text) + semicolon;
    }
  }

  private expressionStatement(text: string): string {
    return (
      (/^(\{|(async )?function\b|class\b)/.test(unmarked(text.slice(0, 60))) ? `(${text})` : text) +
      this.around.style.semicolon
    );
  }

  private value(code: Code, isAwaited: boolean | undefined): string {
    if (isNode(code) && ts.isParenthesizedExpression(code) && ts.isObjectLiteralExpression(code.expression))
      code = code.expression;
    const text = this.code(code);
    const needsParentheses =
      isNode(code) &&
      code.pos >= 0 &&
      (isAwaited
        ? !ts.isLeftHandSideExpression(code)
        : ts.isBinaryExpression(code) && code.operatorToken.kind === K.CommaToken);
    return `${isAwaited ? "await " : ""}${needsParentheses ? `(${text})` : text}`;
  }

  private declaration({ variables, value }: StatementOf<"declare">): string {
    const { types, merged } = this.around;
    const typeOf = (variable: Binding): string => {
      const written = (variable.declarations[0]?.parent as ts.ParameterDeclaration | undefined)?.type;
      if (value !== undefined) return written && typeof value !== "string" ? `: ${this.code(written)}` : "";
      const isCaptured = variable.references.some(
        (reference) =>
          enclosingFunction(reference) !== variable.scope.node && !merged.has(enclosingFunction(reference)!),
      );
      const type = isCaptured && types.typeOf(variable);
      return type ? `: ${type}` : "";
    };
    return `let ${variables.map((variable) => this.code(variable) + typeOf(variable)).join(", ")}${value === undefined ? "" : ` = ${this.value(value, false)}`}`;
  }

  private assignment({ pattern, value, isAwaited, keyword }: StatementOf<"assign">): string {
    if (!pattern.targets.some(Boolean)) return this.expressionStatement(this.value(value, isAwaited));
    const assignment =
      this.gathering(pattern, value, isAwaited) ?? `${this.pattern(pattern)} = ${this.value(value, isAwaited)}`;
    return keyword ? `${keyword} ${assignment}${this.around.style.semicolon}` : this.expressionStatement(assignment);
  }

  /** `[a, b] = await Promise.all([…])`, whose two lists share one line only where they fit. */
  private gathering(pattern: Pattern, value: Code, isAwaited: boolean | undefined): string | undefined {
    const list = isAwaited ? listInPromiseOfAll(value) : undefined;
    if (!list) return undefined;
    const { lineWidth, indent } = this.around.style;
    // Its depth is not known yet; most stand in a `try` in a function.
    const room = lineWidth - `${indent}${indent}const [] = await Promise.all([`.length;
    const names = this.pattern(pattern, room);
    const rest = room - unmarked(names.slice(names.lastIndexOf("\n") + 1)).length - "]);".length;
    return `${names} = await Promise.all(${this.layout(list, names.includes("\n") ? 0 : rest)})`;
  }

  private pattern(pattern: Pattern, widest?: number): string {
    const targets = pattern.targets.map((target) => (target ? this.code(target) : ""));
    return printPattern(pattern, targets, this.around.style, widest);
  }
}

/** Where the code starts that follows `previous`: a blank line there stays, though the statements after it have gone or been opened. */
function startOfRun(node: ts.Node, previous: Statement | undefined): number {
  const before = previous?.kind === "source" ? previous.node : undefined;
  const siblings = before && statementsIn(before.parent);
  const next = siblings?.[siblings.indexOf(before!) + 1];
  const hasGap =
    next !== undefined &&
    next.pos <= node.pos &&
    contains(before!.parent, node) &&
    /^[ \t]*\r?\n[ \t\r]*\n[ \t]*$/.test(fileOf(node).text.slice(next.pos, next.getStart()));
  return (hasGap ? next : node).getStart();
}

/** An `else if` of the original, whose last `}` closes an object or a function. */
function endsInOpenBranch(statement: Statement): boolean {
  const [only, more] = statement.kind === "if" ? statement.otherwise : [];
  if (!only || more) return false;
  return only.kind === "source" ? ts.isIfStatement(only.node) && isOpenEnded(only.node) : endsInOpenBranch(only);
}
