// Gives the variables of merged scopes names that neither capture nor shadow.
import type { File } from "../syntax/file.js";
import { resultNameFor } from "../syntax/naming.js";
import { contains, isMember, isUsableName, lastName, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Closure, closuresIn, type Code, isExpression, isNode, isVariable } from "../tree/code.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import { identifiersOf, rangesIn, variablesIn } from "../tree/references.js";
import { codeOf, listsOf, type Statement, targetsIn } from "../tree/tree.js";

interface Block {
  declared: Set<Binding>;
  /** Variables, and names of globals, used here or below. */
  used: Set<Binding | string>;
  children: Block[];
}

const SYNONYMS = new Map([
  ["err", "error"],
  ["next", "onError"],
  ["result", "outcome"],
]);

export class Names {
  private readonly renamed = new Map<Binding, string>();
  private readonly aliases = new Map<Binding, Binding>();
  /** What a variable that holds a call's result could be called instead. */
  private readonly hints = new Map<Binding, string | undefined>();
  private readonly inFile: Set<string>;

  constructor(file: File) {
    this.inFile = new Set(file.scopes.identifiers.map(({ text }) => text));
  }

  resolve(binding: Binding): Binding {
    const target = this.aliases.get(binding);
    return target ? this.resolve(target) : binding;
  }

  of(binding: Binding): string {
    const resolved = this.resolve(binding);
    return this.renamed.get(resolved) ?? resolved.name;
  }

  /** A name for the top of the file that nothing else in it uses. */
  reserve(...wishes: string[]): string {
    const name =
      wishes.find((wish) => !this.inFile.has(wish) && isUsableName(wish)) ?? this.numbered(wishes[0], new Set());
    this.inFile.add(name);
    return name;
  }

  /** Hosts are named from the outside in, so that an inner one sees the final names around it. */
  assign(code: Code, effects: readonly Effect[]): void {
    for (const { from, to } of effectsOf(effects, "alias")) this.aliases.set(from, to);
    const gone = effects.filter((effect) => effect.kind === "remove" || effect.kind === "redeclare");
    const replaced = new Map(effectsOf(effects, "replace").map((effect) => [effect.node, effect.code]));
    const open = (parent?: Block): Block => {
      const block: Block = { declared: new Set(), used: new Set(), children: [] };
      parent?.children.push(block);
      return block;
    };

    const visitCode = (piece: Code, block: Block, frame: Block): void => {
      for (const variable of variablesIn(piece)) block.used.add(this.resolve(variable));
      for (const range of rangesIn(piece)) {
        const inside = gone.filter(({ node }) => contains(range, node));
        for (const effect of inside) if (effect.kind === "redeclare") visitCode(effect.code, block, frame);
        for (const [node, replacement] of replaced)
          if (contains(range, node))
            for (const variable of variablesIn(replacement)) block.used.add(this.resolve(variable));
        for (const identifier of identifiersOf(range)) {
          const binding = bindingOf(identifier);
          const isDeclaration = binding?.declarations.includes(identifier);
          if (
            inside.some(
              ({ kind, node }) => contains(node, identifier) && !(kind === "redeclare" && node.name === identifier),
            )
          )
            continue;
          if (
            replaced.has(identifier) ||
            (isMember(identifier.parent) && replaced.has(identifier.parent)) ||
            (binding?.scope.parent && contains(range, binding.scope.node) && binding.scope.node.pos >= range.pos) ||
            isScopedWithin(binding, range, replaced)
          )
            continue;
          block.used.add(binding ? this.resolve(binding) : identifier.text);
          const list = isDeclaration ? ts.findAncestor(identifier, ts.isVariableDeclarationList) : undefined;
          const isHoisted = binding?.kind === "function" || (binding?.kind === "var" && !replaced.has(list!));
          if (isDeclaration) (isHoisted ? frame : block).declared.add(binding!);
        }
      }
      for (const closure of closuresIn(piece)) visitClosure(closure, open(block));
    };

    const visitClosure = ({ parameters, body }: Closure, frame: Block): void => {
      for (const parameter of parameters) {
        const variables = "targets" in parameter ? targetsIn(parameter) : isVariable(parameter) ? [parameter] : [];
        for (const variable of variables) frame.declared.add(variable);
        if (isNode(parameter as ts.Node)) visitCode(parameter as ts.Node, frame, frame);
      }
      visitList(body, frame, frame);
    };

    const visitList = (list: readonly Statement[], outer: Block, frame: Block): void => {
      for (const statement of list) {
        const block = statement.kind === "loop" || statement.kind === "compound" ? open(outer) : outer;
        for (const variable of declaredBy(statement)) block.declared.add(variable);
        if (statement.kind === "assign" && statement.pattern.form === "first" && isExpression(statement.value, "step"))
          this.hints.set(
            statement.pattern.targets[0]!,
            resultNameFor(statement.value.site.callee) ??
              `${lastName(statement.value.site.callee)?.replace(/^_+/, "")}Result`,
          );
        visitCode(codeOf(statement), block, frame);
        for (const inner of listsOf(statement)) {
          // The clauses of a `switch` share one scope.
          const child =
            statement.kind === "compound" && (statement.node as ts.SwitchStatement).caseBlock ? block : open(block);
          if (statement.kind === "try" && inner === statement.handler && statement.error)
            child.declared.add(statement.error);
          visitList(inner, child, frame);
        }
      }
    };

    const root = open();
    visitCode(code, root, root);
    gather(root);
    for (const child of root.children) this.name(child);
  }

  private name(block: Block): void {
    const taken = new Set(
      [...block.used].flatMap((each) =>
        typeof each === "string" ? each : block.declared.has(each) ? [] : this.of(each),
      ),
    );
    // The outermost original declaration keeps its name.
    const order = (binding: Binding): number => binding.scope?.node.pos ?? Infinity;
    for (const binding of [...block.declared].sort((a, b) => order(a) - order(b) || 0)) {
      if (taken.has(this.of(binding))) this.renamed.set(binding, this.another(binding, block, taken));
      taken.add(this.of(binding));
    }
    for (const child of block.children) this.name(child);
  }

  private another(binding: Binding, block: Block, taken: Set<string>): string {
    const namesIn = ({ declared, children }: Block): string[] => [
      ...[...declared].map((each) => this.of(each)),
      ...children.flatMap(namesIn),
    ];
    const isFree = (name: string | undefined): boolean =>
      name !== undefined && isUsableName(name) && !taken.has(name) && !namesIn(block).includes(name);
    const wishes = [
      this.hints.get(binding),
      SYNONYMS.get(binding.name),
      binding.name === "err" ? undefined : `new${binding.name[0].toUpperCase()}${binding.name.slice(1)}`,
    ];
    return wishes.find(isFree) ?? this.numbered(binding.name, taken);
  }

  private numbered(name: string, taken: Set<string>): string {
    const stem = name.replace(/\d+$/, "") || name;
    for (let number = 2; ; number++)
      if (!this.inFile.has(stem + number) && !taken.has(stem + number)) return stem + number;
  }
}

function declaredBy(statement: Statement): readonly Binding[] {
  if (statement.kind === "declare") return statement.variables;
  if (statement.kind === "assign") return statement.keyword ? targetsIn(statement.pattern) : [];
  return statement.kind === "loop" || statement.kind === "code" ? (statement.declares ?? []) : [];
}

function gather(block: Block): void {
  for (const child of block.children) {
    gather(child);
    for (const each of child.used) if (typeof each === "string" || !child.declared.has(each)) block.used.add(each);
  }
}

/** A `var` that has been given block scope inside the range is nobody else's concern. */
function isScopedWithin(
  binding: Binding | undefined,
  range: ts.TextRange,
  replaced: ReadonlyMap<ts.Node, Code>,
): boolean {
  const list =
    binding?.kind === "var" ? ts.findAncestor(binding.declarations[0], ts.isVariableDeclarationList) : undefined;
  return (
    list !== undefined &&
    replaced.has(list) &&
    contains(range, ts.isVariableStatement(list.parent) ? list.parent.parent : list.parent)
  );
}
