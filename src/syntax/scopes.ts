// Resolves every identifier of a file to its declaration, without the type checker.
import { changesList } from "./list-methods.js";
import {
  forEachChild,
  type FunctionNode,
  isAssignmentOperator,
  isFunction,
  isIdentifier,
  isOperator,
  K,
  ts,
  wrapped,
} from "./nodes.js";
import { splitRedeclared } from "./redeclared.js";

export type BindingKind =
  "var" | "let" | "const" | "parameter" | "function" | "own-name" | "class" | "import" | "catch" | "type";

export interface Binding {
  name: string;
  kind: BindingKind;
  scope: Scope;
  declarations: ts.Identifier[];
  /** Reads and writes, in source order. */
  references: ts.Identifier[];
  writes: ts.Identifier[];
  /** For a parameter: the later `var`s of its name that are variables of their own. */
  redeclared?: Binding[];
}

export interface Scope {
  node: ts.Node;
  parent?: Scope;
  holdsVars: boolean;
  bindings: Map<string, Binding>;
}

export interface Scopes {
  top: Scope;
  of: Map<ts.Node, Scope>;
  /** Every declaring or referring identifier, in source order. */
  identifiers: ts.Identifier[];
  unbound: Map<string, ts.Identifier[]>;
  /** Uses of `this`, `super` and `new.target`, by the function or class member that gives them their meaning. */
  thisUses: Map<ts.Node, ts.Node[]>;
  argumentsUses: Map<ts.Node, ts.Identifier[]>;
  functions: FunctionNode[];
  calls: ts.CallExpression[];
  /** Members whose value is stored or passed on, rather than called or looked into. */
  takenMembers: ts.PropertyAccessExpression[];
  /** Members that a plain `=` sets. */
  assignedMembers: ts.PropertyAccessExpression[];
  /** Elements that are set or deleted, and members that are named like a way to change a list. */
  listAccesses: ts.AccessExpression[];
  /** `with` statements and `eval` calls, which can reach any visible name. */
  dynamic: ts.Node[];
  /** Literals whose line breaks are data. */
  multiline: ts.Node[];
  /** The literals in which a slash opens no comment. */
  withSlash: ts.TextRange[];
  firstTypeSyntax?: ts.Node;
  depth: number;
}

// Kept on the node, because a map look-up for each identifier dominated the profile.
type Resolved = ts.Node & { resolvedTo?: Binding };

export function bindingOf(node: ts.Node | undefined): Binding | undefined {
  return (node as Resolved | undefined)?.resolvedTo;
}

export function resolveScopes(tree: ts.SourceFile): Scopes {
  const top: Scope = { node: tree, holdsVars: true, bindings: new Map() };
  const result: Scopes = {
    top,
    of: new Map([[tree, top]]),
    identifiers: [],
    unbound: new Map(),
    thisUses: new Map(),
    argumentsUses: new Map(),
    functions: [],
    calls: [],
    takenMembers: [],
    assignedMembers: [],
    listAccesses: [],
    withSlash: [],
    dynamic: [],
    multiline: [],
    depth: 0,
  };
  // Three lists, since a tuple for each reference would outlive several collections.
  const pending: ts.Identifier[] = [];
  const pendingScopes: Scope[] = [];
  const pendingOwners: ts.Node[] = [];
  let scope = top;
  let thisOwner: ts.Node = tree;
  let parent: ts.Node = tree;
  let depth = 0;

  const visit = (node: ts.Node): void => {
    (node as { parent: ts.Node }).parent = parent;
    if (isIdentifier(node)) {
      const role = roleOf(node);
      if (role) result.identifiers.push(node);
      if (role === "reference") {
        pending.push(node);
        pendingScopes.push(scope);
        pendingOwners.push(thisOwner);
      } else if (role) declare(node, role, scope);
      return;
    }
    note(node);
    const outerScope = scope;
    const outerOwner = thisOwner;
    const outerParent = parent;
    if (opensScope(node)) {
      scope = { node, parent: scope, holdsVars: isFunction(node) || node.kind === K.ModuleBlock, bindings: new Map() };
      result.of.set(node, scope);
    }
    if (ownsThis(node)) thisOwner = node;
    parent = node;
    if (++depth > result.depth) result.depth = depth;
    forEachChild(node, visit);
    depth--;
    scope = outerScope;
    thisOwner = outerOwner;
    parent = outerParent;
  };

  const note = (node: ts.Node): void => {
    const kind = node.kind;
    if (kind === K.CallExpression) result.calls.push(node as ts.CallExpression);
    else if (kind === K.ElementAccessExpression) {
      if (isWritten(node) || node.parent.kind === K.DeleteExpression)
        result.listAccesses.push(node as ts.AccessExpression);
    } else if (kind === K.PropertyAccessExpression) {
      const { text } = (node as ts.PropertyAccessExpression).name;
      if (text === "length" ? isWritten(node) : changesList(text))
        result.listAccesses.push(node as ts.AccessExpression);
      const { expression, left } = node.parent as ts.CallExpression & ts.BinaryExpression;
      if (expression !== node && left !== node) result.takenMembers.push(node as ts.PropertyAccessExpression);
      else if (left === node && isOperator(node.parent, K.EqualsToken))
        result.assignedMembers.push(node as ts.PropertyAccessExpression);
    } else if (kind === K.ThisKeyword || kind === K.SuperKeyword) append(result.thisUses, thisOwner, node);
    else if (kind === K.MetaProperty && (node as ts.MetaProperty).keywordToken === K.NewKeyword) {
      append(result.thisUses, thisOwner, node);
    } else if (kind === K.WithStatement) result.dynamic.push(node);
    else if (kind >= K.StringLiteral && kind <= K.TemplateTail) {
      const pos = node.getStart(tree);
      const written = tree.text.slice(kind === K.JsxText ? node.pos : pos, node.end);
      if (written.includes("\n", pos - (node.end - written.length))) result.multiline.push(node);
      if (written.includes("/")) result.withSlash.push({ pos: node.end - written.length, end: node.end });
    } else if (isFunction(node)) result.functions.push(node);
    else if ((node.parent as ts.VariableDeclaration).type === node) result.firstTypeSyntax ??= node;
  };

  forEachChild(tree, visit);

  for (let index = 0; index < pending.length; index++) {
    const identifier = pending[index];
    const binding = lookUp(pendingScopes[index], identifier.text);
    if (binding) {
      (identifier as Resolved).resolvedTo = binding;
      binding.references.push(identifier);
      if (isWritten(identifier)) binding.writes.push(identifier);
    } else if (identifier.text === "arguments") append(result.argumentsUses, pendingOwners[index], identifier);
    else append(result.unbound, identifier.text, identifier);
  }
  for (const { bindings } of result.of.values())
    for (const binding of bindings.values())
      if (binding.kind === "parameter" && binding.declarations.length > 1) splitRedeclared(binding);
  for (const each of result.of.values()) compact(each);
  result.dynamic.push(...(result.unbound.get("eval") ?? []));
  return result;
}

const NO_BINDINGS: Scope["bindings"] = new Map();
const NO_IDENTIFIERS: ts.Identifier[] = [];

/** A list that grew by `push` keeps room for seventeen items, and an empty map is as large as two nodes. */
function compact(scope: Scope): void {
  if (scope.bindings.size === 0) scope.bindings = NO_BINDINGS;
  for (const binding of scope.bindings.values()) {
    binding.references = binding.references.slice();
    binding.writes = binding.writes.length > 0 ? binding.writes.slice() : NO_IDENTIFIERS;
  }
}

export function lookUp(innermost: Scope | undefined, name: string): Binding | undefined {
  for (let scope = innermost; scope; scope = scope.parent) {
    const binding = scope.bindings.get(name);
    if (binding) return binding;
  }
  return undefined;
}

export function append<Key, Item>(map: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = map.get(key);
  if (list) list.push(item);
  else map.set(key, [item]);
}

function opensScope(node: ts.Node): boolean {
  switch (node.kind) {
    case K.Block:
      return !isFunction(node.parent) && node.parent.kind !== K.CatchClause;
    case K.CaseBlock:
    case K.CatchClause:
    case K.ForStatement:
    case K.ForInStatement:
    case K.ForOfStatement:
    case K.ClassExpression:
    case K.ModuleBlock:
      return true;
    default:
      return isFunction(node);
  }
}

export function ownsThis(node: ts.Node): boolean {
  if (node.kind === K.PropertyDeclaration || node.kind === K.ClassStaticBlockDeclaration) return true;
  return node.kind !== K.ArrowFunction && isFunction(node);
}

function declare(identifier: ts.Identifier, kind: BindingKind, innermost: Scope): void {
  let scope = kind === "function" && isFunction(identifier.parent) ? innermost.parent! : innermost;
  // Sloppy code hoists a function out of its block.
  if (kind === "var" || kind === "function") while (!scope.holdsVars) scope = scope.parent!;
  let binding = scope.bindings.get(identifier.text);
  if (!binding || binding.kind === "own-name") {
    binding = { name: identifier.text, kind, scope, declarations: [identifier], references: [], writes: [] };
    scope.bindings.set(identifier.text, binding);
  } else binding.declarations.push(identifier);
  (identifier as Resolved).resolvedTo = binding;
}

function roleOf(identifier: ts.Identifier): BindingKind | "reference" | undefined {
  const parent = identifier.parent as ts.Node & {
    name?: ts.Node;
    propertyName?: ts.Node;
    label?: ts.Node;
    right?: ts.Node;
  };
  if (parent.name !== identifier) {
    if (parent.kind === K.ExportSpecifier) return isLocalExport(parent) ? "reference" : undefined;
    if (parent.propertyName === identifier || parent.label === identifier) return undefined;
    if (parent.kind === K.QualifiedName && parent.right === identifier) return undefined;
    const isTag = parent.kind >= K.JsxSelfClosingElement && parent.kind <= K.JsxClosingElement;
    return isTag && /^[a-z]/.test(identifier.text) ? undefined : "reference";
  }
  switch (parent.kind) {
    case K.ShorthandPropertyAssignment:
      return "reference";
    case K.ExportSpecifier:
      return !parent.propertyName && isLocalExport(parent) ? "reference" : undefined;
    case K.VariableDeclaration:
    case K.Parameter:
    case K.BindingElement:
      return identifier.text === "this" ? undefined : variableKind(parent);
    case K.FunctionDeclaration:
      return "function";
    case K.FunctionExpression:
    case K.ClassExpression:
      return "own-name";
    case K.ClassDeclaration:
    case K.EnumDeclaration:
    case K.ModuleDeclaration:
      return "class";
    case K.ImportClause:
    case K.ImportSpecifier:
    case K.NamespaceImport:
    case K.ImportEqualsDeclaration:
      return "import";
    case K.TypeAliasDeclaration:
    case K.InterfaceDeclaration:
      return "type";
    default:
      return undefined;
  }
}

function isLocalExport(specifier: ts.Node): boolean {
  return !(specifier.parent.parent as ts.ExportDeclaration).moduleSpecifier;
}

function variableKind(node: ts.Node): BindingKind | undefined {
  while (node.kind === K.BindingElement) node = node.parent.parent;
  if (node.kind === K.Parameter) return isFunction(node.parent) ? "parameter" : undefined;
  if (node.parent.kind === K.CatchClause) return "catch";
  if (node.parent.flags & ts.NodeFlags.Let) return "let";
  return node.parent.flags & ts.NodeFlags.BlockScoped ? "const" : "var";
}

export function isWritten(target: ts.Node): boolean {
  const node = wrapped(target);
  const parent = node.parent;
  switch (parent.kind) {
    case K.BinaryExpression: {
      const { left, operatorToken } = parent as ts.BinaryExpression;
      return left === node && isAssignmentOperator(operatorToken.kind);
    }
    case K.PrefixUnaryExpression:
    case K.PostfixUnaryExpression:
      return [K.PlusPlusToken, K.MinusMinusToken].includes((parent as ts.PrefixUnaryExpression).operator);
    case K.ForInStatement:
    case K.ForOfStatement:
      return (parent as ts.ForOfStatement).initializer === node;
    case K.ArrayLiteralExpression:
      return isWritten(parent);
    case K.SpreadElement:
    case K.SpreadAssignment:
    case K.ShorthandPropertyAssignment:
    case K.PropertyAssignment:
      return parent.parent.kind !== K.CallExpression && isWritten(parent.parent);
    default:
      return false;
  }
}
