// Where a function's async twin goes, and how other code can name it.
import { callableOf, functionIn, functionsOf, thingOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, lineage, type Thing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { argumentsUsesOf, fileOf, functionOf, thisUsesOf } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import {
  contains,
  type FunctionNode,
  hasModifier,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  isOperator,
  isPath,
  K,
  receiverOf,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { type Code, slice } from "../../src/tree/code.js";

export interface Twin {
  name: string;
  /** The twin is written right after this statement or member. */
  after: ts.Node;
  /** Writes the twin, given its function. */
  declare(definition: Code): Code;
  /** The function's head carries the name, as in a declaration or a method. */
  isNamedInHead: boolean;
  /** How the face calls it. */
  callee: Code;
  needsReceiver: boolean;
  /** The variable that holds the original. */
  binding?: Binding;
  /** The objects that hold the original, and so the twin. */
  owners: readonly Thing[];
  key: string;
}

const cache = new Memo<FunctionNode, Twin | undefined>();

export function twinOf(node: FunctionNode): Twin | undefined {
  return cache.of(node, place);
}

function twinName(key: string, node: ts.Node): string | undefined {
  const program = programOf(fileOf(node));
  // Bluebird's `promisifyAll` claims every name that ends like this.
  return program.hasTwinName(`${key}Async`) || program.hasTwinName("promisifyAll") || key.endsWith("Async")
    ? undefined
    : `${key}Async`;
}

function place(node: FunctionNode): Twin | undefined {
  const { parent } = node;
  const usesThis = thisUsesOf(node).length > 0;
  const ownName = isFunctionLiteral(node) ? bindingOf(node.name) : undefined;
  if (
    ownName?.references.length ||
    hasModifier(node, K.Decorator) ||
    (ts.isArrowFunction(node) && argumentsUsesOf(node).length > 0)
  )
    return undefined;
  const make = (
    key: ts.Node | undefined,
    after: ts.Node,
    rest: (name: string, key: string) => Pick<Twin, "declare" | "callee" | "owners"> & Partial<Twin>,
  ): Twin | undefined => {
    const name = key && isIdentifier(key) ? twinName(key.text, node) : undefined;
    const twin = name && {
      name,
      after,
      key: (key as ts.Identifier).text,
      isNamedInHead: !isFunctionLiteral(node),
      needsReceiver: usesThis,
      ...rest(name, (key as ts.Identifier).text),
    };
    return twin && twin.callee !== "" && !twin.owners.some((owner) => owner.enumerated) ? twin : undefined;
  };

  if (ts.isFunctionDeclaration(node) || ts.isVariableDeclaration(parent)) {
    const statement = ts.isFunctionDeclaration(node) ? node : parent.parent.parent;
    const key = ts.isFunctionDeclaration(node) ? node.name : (parent as ts.VariableDeclaration).name;
    const binding = bindingOf(key);
    const isAlone =
      ts.isFunctionDeclaration(node) || (parent.parent as ts.VariableDeclarationList).declarations.length === 1;
    if (
      !binding ||
      functionOf(binding) !== node ||
      !isAlone ||
      !statementsIn(statement.parent) ||
      hasModifier(statement, K.DefaultKeyword)
    )
      return undefined;
    const owners = hasModifier(statement, K.ExportKeyword)
      ? [programOf(fileOf(node)).flows.modules.of(fileOf(node)).namespace]
      : [];
    const declare =
      (name: string) =>
      (definition: Code): Code =>
        statement === node
          ? definition
          : [
              slice(statement, statement.getStart(), key!.getStart()),
              name,
              " = ",
              definition,
              slice(statement, node.end, statement.end),
            ];
    return make(key, statement, (name) => ({ declare: declare(name), callee: name, binding, owners }));
  }
  if (
    isOperator(parent, K.EqualsToken) &&
    isMember(parent.left) &&
    ts.isExpressionStatement(parent.parent) &&
    statementsIn(parent.parent.parent)
  ) {
    const { expression: owner, name: key } = parent.left;
    const values = valuesOf(owner);
    const isInstance =
      !owner.getText().endsWith("prototype") && values.some((value) => isThing(value) && value.kind === "instance");
    if (
      !isPath(owner) ||
      !values.every(isThing) ||
      isInstance ||
      values.some((value) => isRedefinedIn(value as Thing, key.text)) ||
      key.text === "exports" ||
      /^this\b/.test(owner.getText())
    )
      return undefined;
    return make(key, parent.parent, (name, original) => ({
      declare: (definition) => [owner, `.${name} = `, definition, slice(parent, parent.end, parent.parent.end)],
      ...dispatch(node, values, original, name, owner),
    }));
  }
  const member = ts.isPropertyAssignment(parent) ? parent : ts.isMethodDeclaration(node) ? node : undefined;
  if (!member) return undefined;
  const holder = member.parent;
  const isObject = ts.isObjectLiteralExpression(holder);
  const [value] = valuesOf(holder as ts.Expression);
  if (!isThing(value)) return undefined;
  const isStatic = isObject || hasModifier(member, K.StaticKeyword);
  const path = pathTo(holder);
  return make(member.name, member, (name, original) => ({
    declare: (definition) =>
      member === node ? definition : [name, slice(member, member.name.end, node.getStart()), definition],
    ...dispatch(
      node,
      [isStatic ? value : value.instance!],
      original,
      name,
      path && (isStatic ? path : [path, ".prototype"]),
    ),
  }));
}

function isRedefinedIn({ properties }: Thing, key: string): boolean {
  return (properties.get(key)?.values.filter(functionIn).length ?? 0) > 1;
}

/** An expression that always gives the class or the object literal. */
function pathTo(holder: ts.Node): Code | undefined {
  const { parent } = holder;
  const name = (holder as ts.ClassDeclaration).name ?? (ts.isVariableDeclaration(parent) ? parent.name : undefined);
  if (name) return bindingOf(name)?.writes.length === 0 && isIdentifier(name) ? bindingOf(name) : undefined;
  const isFixed =
    isOperator(parent, K.EqualsToken) &&
    /^(module\.exports|[A-Z]\w*\.prototype)$/.test(parent.left.getText()) &&
    parent.parent.parent.kind === K.SourceFile;
  return isFixed ? parent.left : undefined;
}

/** The face calls `this.twin()` only where that is certain to be its own twin. */
function dispatch(
  node: FunctionNode,
  owners: readonly Thing[],
  key: string,
  name: string,
  path: Code | undefined,
): Pick<Twin, "callee" | "owners" | "needsReceiver"> {
  const usesThis = thisUsesOf(node).length > 0;
  const isOverridden = owners.some((owner) =>
    owner.heirs.values.some((heir) => isThing(heir) && heir !== owner && heir.properties.has(key)),
  );
  const isBorrowed = [...callableOf(node).uses].some((use) => {
    const shape = isCall(use) ? shapeOf(use) : undefined;
    const receiver = shape && (shape.receiver ?? receiverOf(shape.callee));
    const isOwn =
      receiver !== undefined &&
      valuesOf(receiver).every(
        (value) => value === "primitive" || (isThing(value) && lineage(value).some((each) => owners.includes(each))),
      );
    return shape !== undefined && !isOwn && (!receiver || shape.receiver !== undefined) && !contains(node, use);
  });
  // `everything` is there once a member has been read under a computed key.
  const isCopied =
    owners.some((owner) => owner.everything) ||
    programOf(fileOf(node))
      .takenMembers(key, node)
      .some((member) => functionsOf(member).includes(node));
  const isPrivate = hasModifier(node, K.PrivateKeyword) || hasModifier(node, K.ProtectedKeyword);
  const isPlainObject = owners.some((owner) => owner.kind !== "instance") && !ts.isClassLike(node.parent);
  if (
    (usesThis || isPrivate) &&
    !(isPlainObject && path) &&
    !isOverridden &&
    !isBorrowed &&
    !isCopied &&
    thingOf(node).callable!.isMethod
  )
    return { callee: `this.${name}`, owners, needsReceiver: false };
  return { callee: path ? [path, `.${name}`] : "", owners, needsReceiver: usesThis };
}
