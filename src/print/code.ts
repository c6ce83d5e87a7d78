// Prints the tree in the file's style.
import type { Types } from "../analysis/types/types.js";
import { conditionCode } from "../shape/jumps.js";
import {
  type Closure,
  type Code,
  flatten,
  framesOf,
  isHoisted,
  isNode,
  isVariable,
  type Need,
  type Pattern,
  type Statement,
  type StatementOf,
} from "../tree/tree.js";
import type { Comment } from "../syntax/comments.js";
import type { File } from "../syntax/file.js";
import { enclosingFunction, isOpenEnded, K, statementsIn, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import type { Attachments } from "./comments.js";
import { printLayout, printPattern } from "./brackets.js";
import { JumpTargets } from "./jump-targets.js";
import { dedented, indentAt, indented, unmarked } from "./marks.js";
import type { SourceText } from "./source-text.js";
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

  constructor(private readonly around: Surroundings) {}

  code(code: Code): string {
    const { source } = this.around;
    if (typeof code === "string") return code;
    if (Array.isArray(code)) return code.map((each: Code) => this.code(each)).join("");
    if (isVariable(code)) return source.variable(code);
    if (isNode(code)) return code.pos < 0 ? source.variable(bindingOf(code)!) : source.of(code.getStart(), code.end);
    const piece = code as Exclude<Code, string | readonly Code[] | Binding | ts.Node>;
    if (piece.kind === "slice") return source.of(piece.pos, piece.end);
    if (piece.kind === "need") return this.around.provide(piece);
    return piece.kind === "layout"
      ? printLayout(
          piece.brackets,
          piece.items.map((item) => this.code(item)),
          this.around.style,
        )
      : this.closure(piece);
  }

  comment({ pos, text }: Comment): string {
    return dedented(text.replaceAll("\r\n", "\n"), indentAt(this.around.file.text, pos));
  }

  private closure({ isAsync, head, parameters, body, only, keepsBraces }: Closure): string {
    const outer = this.targets;
    this.targets = new JumpTargets();
    try {
      if (only) return only === "block" ? this.block(body) : this.list(body);
      const names = parameters.map((each) =>
        "targets" in each ? this.pattern(each) : this.code(each) + (isVariable(each) ? this.annotation(each) : ""),
      );
      const isBare =
        !head && names.length === 1 && /^[\w$]+$/.test(unmarked(names[0])) && !this.around.style.wrapsArrowParameter;
      const start = `${isAsync ? "async " : ""}${head ? this.code(head) : ""}${isBare ? names[0] : `(${names.join(", ")})`}`;
      if (head) return `${start} ${this.block(body)}`;
      const [first] = body;
      const isConcise =
        body.length === 1 &&
        first.kind === "return" &&
        first.value !== undefined &&
        !keepsBraces &&
        !this.around.attachments.of(first);
      const value = isConcise ? this.code(first.value!) : undefined;
      return `${start} => ${value === undefined ? this.block(body) : unmarked(value).startsWith("{") ? `(${value})` : value}`;
    } finally {
      this.targets = outer;
    }
  }

  private annotation(variable: Binding): string {
    const type = this.around.annotations.get(variable);
    return type ? `: ${type}` : "";
  }

  private block(list: readonly Statement[]): string {
    return list.length === 0 ? "{}" : `{${indented(`\n${this.list(list)}`, this.around.style.indent)}\n}`;
  }

  private list(list: readonly Statement[]): string {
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
      if (needsSeparator && /^[([`]/.test(unmarked(text.slice(0, 40)))) text = `;${text}`;
      const isBraced = /^(if|try|loop|block|compound)$/.test(statement.kind)
        ? text.endsWith("\n}")
        : isHoisted(statement);
      needsSeparator =
        statement.kind === "source"
          ? isOpenEnded(statement.node)
          : !isBraced && !unmarked(text.slice(-20)).endsWith(";");
      for (const comment of leading) add(this.comment(comment), comment.pos);
      const isFirstOfSource =
        statement.at !== undefined && statement.at.pos >= 0 && list[index - 1]?.at !== statement.at;
      const followsComment = leading.length > 0 && leading.at(-1)!.pos > (statement.at?.getStart() ?? 0);
      add(
        [text, ...trailing.map((comment) => this.comment(comment))].join(" "),
        isFirstOfSource && !followsComment ? statement.at!.getStart() : undefined,
      );
      for (const comment of following) add(this.comment(comment), comment.pos);
    });
    return lines.join("\n");
  }

  private statement(statement: Statement): string {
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
        return this.conditional(statement);
      case "compound":
        return this.targets.within(
          { isLoop: ts.isIterationStatement(statement.node, true) },
          () => this.compound(statement),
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
        return this.targets.within({ label: statement.label, isLoop: true }, () => this.loop(statement));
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
    const text = this.value(value, isAwaited);
    if (!pattern.targets.some(Boolean)) return this.expressionStatement(text);
    const assignment = `${this.pattern(pattern)} = ${text}`;
    return keyword ? `${keyword} ${assignment}${this.around.style.semicolon}` : this.expressionStatement(assignment);
  }

  private pattern({ form, targets }: Pattern): string {
    return printPattern(
      form,
      targets.map((target) => (target ? this.code(target) : "")),
      this.around.style,
    );
  }

  private conditional({ test, whenTrue, otherwise, at }: StatementOf<"if">): string {
    const { style, file, attachments } = this.around;
    const origin = at && ts.isIfStatement(at) ? at : undefined;
    const space = origin ? (file.text[origin.getStart() + 2] === " " ? " " : "") : style.keywordSpace;
    const first = this.branch(whenTrue, origin?.thenStatement, otherwise.length > 1);
    const head = `if${space}(${this.code(conditionCode(test))})${first}`;
    if (otherwise.length === 0) return head;
    const [only] = otherwise;
    const isChained =
      otherwise.length === 1 &&
      !attachments.of(only) &&
      (only.kind === "if" || (only.kind === "source" && ts.isIfStatement(only.node)));
    const isBraced = first.endsWith("\n}");
    return `${head}${isBraced ? style.beforeElse : "\n"}else${isChained ? ` ${this.statement(only)}` : this.branch(otherwise, origin?.elseStatement, isBraced)}`;
  }

  /** One short statement keeps the layout that the original branch had. */
  private branch(list: readonly Statement[], original: ts.Statement | undefined, needsBraces: boolean): string {
    const { style, file, attachments } = this.around;
    const [only] = list;
    const isSimple =
      list.length === 1 &&
      !needsBraces &&
      flatten(list).length === 1 &&
      only.kind !== "declare" &&
      !(only.kind === "assign" && only.keyword) &&
      (only.kind !== "source" || /^(Expression|Return|Throw|Break|Continue)Statement$/.test(K[only.node.kind]));
    const comments = isSimple ? attachments.of(only) : undefined;
    const isBlock = original ? ts.isBlock(original) : style.bracesGuards;
    const isOneLine = original !== undefined && !original.getText().includes("\n");
    if (!isSimple || (isBlock && (!isOneLine || comments)) || comments?.leading.length || comments?.following.length)
      return ` ${this.block(list)}`;
    const text = this.list(list);
    if (text.includes("\n") && (isBlock || isOneLine)) return ` ${this.block(list)}`;
    if (isBlock) return ` { ${text} }`;
    return original && file.text.slice(original.pos, original.getStart()).includes("\n")
      ? indented(`\n${text}`, style.indent)
      : ` ${text}`;
  }

  private compound(statement: StatementOf<"compound">): string {
    const { source, file, style } = this.around;
    const margin = indentAt(file.text, statement.node.getStart());
    const frames = framesOf(statement).map(({ pos, end }) => source.of(pos, end, margin));
    const bodies = statement.bodies.map(({ node, statements }) => {
      if (!ts.isCaseOrDefaultClause(node)) return this.block(statements);
      const own = indentAt(file.text, node.getStart()).slice(margin.length);
      const isBlock =
        statements.length === 1 && statementsIn(node)!.some(ts.isBlock) && statements[0].at?.kind === K.Block;
      const declares = statements.some((each) => each.kind === "declare" || (each.kind === "assign" && each.keyword));
      if (isBlock || declares) return indented(` ${isBlock ? this.list(statements) : this.block(statements)}`, own);
      return statements.length === 0 ? "" : indented(`\n${this.list(statements)}`, own + style.indent);
    });
    return frames.map((frame, index) => frame + (bodies[index] ?? "")).join("");
  }

  private loop({ head, condition, counter, testsLast, body }: StatementOf<"loop">): string {
    const { keywordSpace: space, semicolon } = this.around.style;
    const test = condition === undefined ? undefined : this.code(condition);
    if (head) return `${this.code(head).replace(/^for /, `for${space}`)} ${this.block(body)}`;
    if (testsLast) return `do ${this.block(body)} while${space}(${test})${semicolon}`;
    const name = counter && this.code(counter.variable);
    return `${counter ? `for${space}(let ${name} = ${this.code(counter.start)};${test ? ` ${test}` : " "}; ${name}++)` : `while${space}(${test ?? "true"})`} ${this.block(body)}`;
  }
}
