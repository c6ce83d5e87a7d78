// The type checker, loaded only for TypeScript files and only when a type decides something.
import { type File, fileOf } from "../../syntax/file.js";
import { isCall, K, literalIn, ts, unwrap } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { callbackOf, isErrorName, receivingCall } from "../callbacks/callbacks.js";
import type { Outcomes } from "../contracts/contract.js";
import { contractOf } from "../contracts/functions.js";
import { completionAt } from "../contracts/outcomes.js";
import { inRange } from "../flow/foreign.js";
import { functionsOf } from "../flow/query.js";
import type { Program } from "../program/program.js";
import { createTypedProgram } from "./typed-program.js";

const FORMAT = ts.TypeFormatFlags.NoTruncation;
// Without @types/node every built-in import is an error, before the change as after it.
const MISSING_NODE_TYPES = new Set([2307, 2580, 2591]);

export interface TypeProblem {
  path: string;
  position: number;
  message: string;
}

export class Types {
  private readonly programs = new Map<unknown, ts.Program>();
  private readonly external = new Map<string, ts.SourceFile | undefined>();

  constructor(private readonly program: Program) {}

  /** The type of a caught error, as the callback's first parameter had it. */
  errorTypeOf(error: Binding): string | undefined {
    const [name] = error.declarations;
    if (!name || !fileOf(name).isTypeScript) return undefined;
    const checker = this.checkerFor(name);
    const type = checker.getNonNullableType(checker.getTypeAtLocation(name));
    return type.flags & ts.TypeFlags.Unknown
      ? undefined
      : type.flags & ts.TypeFlags.Any
        ? "Error"
        : this.print(type, name);
  }

  /** The type of a result, for a `let` whose type the checker cannot follow into a closure. */
  typeOf(variable: Binding): string | undefined {
    const [name] = variable.declarations;
    if (!name || !fileOf(name).isTypeScript) return undefined;
    const checker = this.checkerFor(name);
    const type = checker.getTypeAtLocation(name);
    return type.flags & ts.TypeFlags.Any
      ? undefined
      : this.print(this.isOnlyOptional(variable) ? this.withoutUndefined(type, name) : type, name);
  }

  isArray(node: ts.Expression): boolean {
    return (
      fileOf(node).isTypeScript && this.checkerFor(node).isArrayLikeType(this.checkerFor(node).getTypeAtLocation(node))
    );
  }

  mayBeNumber(node: ts.Expression): boolean {
    return (
      fileOf(node).isTypeScript &&
      partsOf(this.checkerFor(node).getTypeAtLocation(node)).some((part) => part.flags & ts.TypeFlags.NumberLike)
    );
  }

  /** A callback type cannot say "once", but a promise form of the same function does. */
  declaresOneShot(call: ts.CallExpression, argument: ts.Expression): boolean {
    if (!fileOf(call).isTypeScript || call.arguments.at(-1) !== argument) return false;
    const checker = this.checkerFor(call);
    const expected = checker.getContextualType(argument);
    const [callback] = expected ? checker.getNonNullableType(expected).getCallSignatures() : [];
    if (!isErrorName(callback?.parameters[0]?.name ?? "")) return false;
    const members = checker.getTypeAtLocation(call.expression).getProperties();
    return this.declaresPromiseForm(call) || members.some(({ name }) => name === "__promisify__");
  }

  /** Whether an overload takes the call's arguments without the last, its callback, and returns a promise. */
  declaresPromiseForm(call: ts.CallExpression): boolean {
    if (!fileOf(call).isTypeScript) return false;
    const checker = this.checkerFor(call);
    const count = call.arguments.length - 1;
    const isPromiseForm = (signature: ts.Signature): boolean => {
      const parameters = signature.getDeclaration()?.parameters ?? [];
      const required = parameters.filter((each) => !checker.isOptionalParameter(each)).length;
      return (
        signature.getReturnType().getSymbol()?.name === "Promise" && required <= count && count <= parameters.length
      );
    };
    return checker.getTypeAtLocation(call.expression).getCallSignatures().some(isPromiseForm);
  }

  /** The types of the results that a callee gives to the callback in this place. */
  resultsGivenTo(argument: ts.Expression): string[] {
    const checker = this.checkerFor(argument);
    const expected = checker.getContextualType(argument);
    const [signature] = expected ? checker.getNonNullableType(expected).getCallSignatures() : [];
    const literal = literalIn(argument)?.node;
    return (signature?.parameters.slice(1) ?? []).map((symbol, index) => {
      const written = literal?.parameters[index + 1]?.type?.getText();
      const type = checker.getTypeOfSymbolAtLocation(symbol, argument);
      return (
        written ??
        (type.flags & ts.TypeFlags.Any ? "unknown" : this.print(this.withoutUndefined(type, argument), argument))
      );
    });
  }

  /** The name of the type that the callee wants for the callback, where that leaves its result untyped. */
  untypedCallbackAt(argument: ts.Expression): string | undefined {
    if (!fileOf(argument).isTypeScript) return undefined;
    const checker = this.checkerFor(argument);
    const expected = checker.getContextualType(argument);
    const type = expected && checker.getNonNullableType(expected);
    const result = type?.getCallSignatures()[0]?.parameters[1];
    if (!result || !(checker.getTypeOfSymbolAtLocation(result, argument).flags & ts.TypeFlags.Any)) return undefined;
    const { typeParameters = [] } = (type.aliasSymbol?.declarations?.[0] ?? {}) as Partial<ts.TypeAliasDeclaration>;
    const defaultsToAny = typeParameters.every((each) => each.default?.kind === K.AnyKeyword);
    const written = this.print(type, argument);
    const name = defaultsToAny ? written.replace(/<any(, any)*>$/, "") : written;
    return /^(import\(".*"\)\.)?[\w$.]+$/.test(name) ? name : undefined;
  }

  /** The types of `util.promisify` see only a function's last overload, and lose its type parameters. */
  survivesPromisify(callee: ts.Expression): boolean {
    const type = this.checkerFor(callee).getTypeAtLocation(callee);
    const [only, other] = type.getCallSignatures();
    return (
      type.getProperties().some(({ name }) => name === "__promisify__") ||
      (only !== undefined && !other && !only.typeParameters)
    );
  }

  isThenable(parameter: ts.ParameterDeclaration): boolean {
    return partsOf(this.checkerFor(parameter).getTypeAtLocation(parameter.name)).some((part) =>
      part.getProperty("then"),
    );
  }

  /** Whether a result is optional only because the callback's type had to allow for failure. */
  isOnlyOptional(result: Binding): boolean {
    const target = receivingCall(result.scope.node);
    const definitions = target && isCall(target.call) ? functionsOf(target.call.expression) : [];
    return (
      definitions.length > 0 &&
      definitions.every((node) => {
        const contract = contractOf(node);
        return contract?.counts.length === 1 && !this.deliversUndefined(callbackOf(node)!.binding.references);
      })
    );
  }

  resultTypeOf(
    callback: ts.ParameterDeclaration,
    results: number,
    { counts }: Outcomes,
    references: readonly ts.Identifier[],
  ): string {
    return this.declaredResultOf(callback, results, counts.length > 1 || this.deliversUndefined(references));
  }

  declaredResultOf(callback: ts.ParameterDeclaration, results: number, isOptional: boolean): string {
    if (results === 0) return "void";
    const checker = this.checkerFor(callback);
    const lists = checker
      .getNonNullableType(checker.getTypeAtLocation(callback.name))
      .getCallSignatures()
      .flatMap(({ parameters }) => {
        const types = parameters.map((symbol) => ({
          name: symbol.name,
          type: checker.getTypeOfSymbolAtLocation(symbol, callback),
        }));
        if (!(parameters[0]?.valueDeclaration as ts.ParameterDeclaration | undefined)?.dotDotDotToken) return [types];
        return partsOf(types[0].type).map((tuple) =>
          checker.getTypeArguments(tuple as ts.TypeReference).map((type, index) => ({ name: `result${index}`, type })),
        );
      });
    const items = Array.from({ length: results }, (_, index) => {
      const given = lists
        .flatMap((list) => list[index + 1] ?? [])
        .filter(({ type }) => !(type.flags & ts.TypeFlags.Undefined));
      const names = [
        ...new Set(
          given.map(({ type }) =>
            type.flags & ts.TypeFlags.Any ? "unknown" : this.print(this.withoutUndefined(type, callback), callback),
          ),
        ),
      ];
      return { name: given[0]?.name ?? `result${index + 1}`, type: names.join(" | ") || "unknown" };
    });
    if (results === 1)
      return isOptional && items[0].type !== "unknown" ? `${items[0].type} | undefined` : items[0].type;
    const mark = isOptional ? "?" : "";
    const hasLabels = !inRange(this.program.packages.versionOf("typescript", fileOf(callback)), "<4");
    const plain = (type: string): string => (isOptional && /[|&]|=>/.test(type) ? `(${type})` : type) + mark;
    return `[${items.map(({ name, type }) => (hasLabels ? `${name}${mark}: ${type}` : plain(type))).join(", ")}]`;
  }

  /** The errors that the new texts have and the old ones did not. */
  problemsIn(changed: readonly File[], texts: ReadonlyMap<string, string>): TypeProblem[] {
    const configs = new Map(
      changed.filter((file) => file.isTypeScript).map((file) => [this.program.packages.configOf(file.path), file]),
    );
    return [...configs.values()].flatMap((file) => {
      const before = this.programFor(file);
      const after = createTypedProgram(this.program, file, texts, this.external);
      return after.getRootFileNames().flatMap((path) => {
        const errorsIn = (program: ts.Program): readonly ts.Diagnostic[] =>
          (program.getSourceFile(path) ? program.getSemanticDiagnostics(program.getSourceFile(path)) : []).filter(
            ({ code }) => !MISSING_NODE_TYPES.has(code),
          );
        const errors = path.endsWith(".d.ts") ? [] : errorsIn(after);
        const known = errors.length > 0 ? errorsIn(before).map(({ code }) => code) : [];
        const fresh = errors.filter(({ code }) => !known.includes(code) || !known.splice(known.indexOf(code), 1));
        return fresh.map(({ start, messageText }) => ({
          path,
          position: start ?? 0,
          message: ts.flattenDiagnosticMessageText(messageText, " ").replace(/\s+/g, " "),
        }));
      });
    });
  }

  private deliversUndefined(references: readonly ts.Identifier[], depth = 0): boolean {
    return references.some((reference) => {
      const target = receivingCall(reference);
      if (target && depth < 4)
        return functionsOf(target.call.expression).some(
          (node) => callbackOf(node) && this.deliversUndefined(callbackOf(node)!.binding.references, depth + 1),
        );
      const [error, ...values] = completionAt(reference)?.args ?? [];
      if (!error || (error.kind !== K.NullKeyword && values.every((value) => /^undefined\b/.test(value.getText()))))
        return false;
      return values.some((value) => {
        const source = bindingOf(unwrap(value));
        if (
          source?.kind === "parameter" &&
          depth < 4 &&
          source.scope.node.pos > bindingOf(reference)!.scope.node.pos &&
          receivingCall(source.scope.node)
        ) {
          const inner = functionsOf(receivingCall(source.scope.node)!.call.expression);
          if (inner.length > 0)
            return inner.some(
              (node) =>
                contractOf(node)?.counts.length !== 1 ||
                this.deliversUndefined(callbackOf(node)!.binding.references, depth + 1),
            );
        }
        return (
          fileOf(value).isTypeScript &&
          partsOf(this.checkerFor(value).getTypeAtLocation(value)).some((part) => part.flags & ts.TypeFlags.Undefined)
        );
      });
    });
  }

  private withoutUndefined(type: ts.Type, at: ts.Node): ts.Type {
    const parts = partsOf(type);
    const kept = parts.filter((part) => !(part.flags & ts.TypeFlags.Undefined));
    if (kept.length === parts.length) return type;
    return kept.length === 1
      ? kept[0]
      : (this.checkerFor(at) as unknown as { getUnionType(types: ts.Type[]): ts.Type }).getUnionType(kept);
  }

  private print(type: ts.Type, at: ts.Node): string {
    return this.checkerFor(at).typeToString(type, at, FORMAT).replaceAll("; }", " }");
  }

  checkerFor(node: ts.Node): ts.TypeChecker {
    return this.programFor(fileOf(node)).getTypeChecker();
  }

  private programFor(file: File): ts.Program {
    const config = this.program.packages.configOf(file.path)?.folder;
    if (!this.programs.has(config))
      this.programs.set(config, createTypedProgram(this.program, file, new Map(), this.external));
    return this.programs.get(config)!;
  }
}

function partsOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}
