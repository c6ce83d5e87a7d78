// Folders whose files some code or script takes by listing them, so that a new file there would be taken too.
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import picomatch from "picomatch";
import { isImportCall } from "../analysis/packages/import-graph.js";
import { isWithin } from "../project/paths.js";
import { type File, fileOf } from "../syntax/file.js";
import { importedBy } from "../syntax/imports.js";
import { isMember, lastName, ts, unwrap } from "../syntax/nodes.js";
import { staticPathOf, UNKNOWN } from "./static-path.js";

const LISTS_FILES = /readdir|opendir|glob(?!al)|walk|klaw|scan|load|consign|^(require|import|include|bulk)./i;
const LOADS_OWN_FOLDER = /^(require|import|include)-?(dir|all|directory|index|tree|modules)$/;
const TEST_RUNNER = /\b(_?mocha|tape?|ava|jasmine(-node)?|vows|nodeunit|lab|uvu|qunit|expresso)(\.js)?\s|\s--test\s/;

/** The folder, with all below it or not, or a glob. */
interface Listing {
  pattern: string;
  isDeep: boolean;
}

export class ListedFolders {
  readonly #listings: Listing[] = [];
  /** Paths that are handed to some function, which may list them. */
  #handedOver?: { path: string; file: File }[];
  readonly #calls: ts.CallExpression[] = [];

  constructor(
    private readonly root: string,
    files: readonly File[],
    scripts: readonly string[],
  ) {
    for (const file of files) for (const call of file.scopes.calls) this.#readCall(call, file, root);
    for (const command of scripts.flatMap((script) => script.split(/&&|\|\||[;|]/))) this.#readCommand(command, root);
  }

  lists(path: string): boolean {
    return this.#listings.some(({ pattern, isDeep }) => {
      if (pattern === dirname(path) || (isDeep && isWithin(pattern, path))) return true;
      return (
        /[*?{[(]/.test(pattern) &&
        picomatch.isMatch(path, pattern.split(sep).join("/"), { dot: true, windows: sep !== "/" })
      );
    });
  }

  isHandedOver(folder: string): boolean {
    this.#handedOver ??= this.#calls.flatMap((call) =>
      textsGivenTo(call).map((path) => ({ path, file: fileOf(call) })),
    );
    // Most texts are no path at all, and resolving them is slow.
    const name = basename(folder);
    const mayEndThere = (path: string): boolean => path.includes(name) || /(^|[\\/])\.\.?[\\/]*$/.test(path);
    return this.#handedOver.some(
      ({ path, file }) => mayEndThere(path) && pathsMeantBy(path, file, this.root).includes(folder),
    );
  }

  #readCall(call: ts.CallExpression, file: File, root: string): void {
    const callee = unwrap(call.expression);
    const imported = importedBy(callee) ?? (isMember(callee) ? importedBy(callee.expression) : undefined);
    if (isImportCall(call) || imported?.module === "path") return;
    this.#calls.push(call);
    const module = imported && !imported.module.startsWith(".") ? imported.module : "";
    const names = [lastName(callee) ?? "", module, isRequireContext(callee) ? "glob" : "", ...calleesHandedTo(call)];
    if (!names.some((name) => LISTS_FILES.test(name)) && !handsOverToLoader(call)) return;
    const paths = textsGivenTo(call).flatMap((text) => pathsMeantBy(text, file, root));
    if (paths.length === 0 && LOADS_OWN_FOLDER.test(module)) paths.push(dirname(file.path));
    // What lists the whole package, such as a linter or a packer, expects to find code of any kind below it.
    for (const pattern of paths) this.#listings.push({ pattern, isDeep: !isWithin(pattern, root) });
  }

  #readCommand(command: string, root: string): void {
    const runner = TEST_RUNNER.exec(command);
    const words = runner ? command.slice(runner.index + runner[0].length).split(/[\s"']+/) : [];
    for (const word of words.filter((each) => each !== "" && !each.startsWith("-")))
      this.#listings.push({ pattern: withoutLastSlash(join(root, word)), isDeep: true });
  }
}

function isRequireContext(callee: ts.Expression): boolean {
  return isMember(callee) && callee.name.text === "context" && lastName(callee.expression) === "require";
}

/** As in `async.apply(fs.readdir, folder)` and `app.register(autoload, { dir })`. */
function calleesHandedTo(call: ts.CallExpression): string[] {
  const [first] = call.arguments;
  const imported = first && importedBy(first);
  return imported && !imported.module.startsWith(".") ? [imported.member ?? imported.module] : [];
}

/** As in `consign().include("lib")` and `promisify(fs.readdir)(folder)`. */
function handsOverToLoader(call: ts.CallExpression): boolean {
  const callee = unwrap(call.expression);
  const earlier = isMember(callee) ? unwrap(callee.expression) : callee;
  if (!ts.isCallExpression(earlier)) return false;
  const names = [lastName(earlier.expression) ?? "", ...calleesHandedTo(earlier)];
  return names.some((name) => LISTS_FILES.test(name)) || handsOverToLoader(earlier);
}

/** The texts among the arguments that are known but for their start. */
function textsGivenTo(call: ts.CallExpression): string[] {
  return call.arguments
    .flatMap(valuesIn)
    .map((value) => staticPathOf(value))
    .map((known) => (known.startsWith(UNKNOWN) ? known.slice(1).replace(/^[\\/]/, "") : known))
    .filter((text) => text !== "" && !text.includes(UNKNOWN) && !text.includes("\n"));
}

/** The argument, or the values in its list or options. */
function valuesIn(argument: ts.Expression): ts.Expression[] {
  if (ts.isArrayLiteralExpression(argument)) return argument.elements.flatMap(valuesIn);
  if (!ts.isObjectLiteralExpression(argument)) return [argument];
  return argument.properties.flatMap((property) => {
    if (ts.isShorthandPropertyAssignment(property)) return [property.name];
    return ts.isPropertyAssignment(property) ? valuesIn(property.initializer) : [];
  });
}

/** A relative path may start at the file or at the package, and one with an unknown start is taken likewise. */
function pathsMeantBy(path: string, file: File, root: string): string[] {
  if (isAbsolute(path) && isWithin(dirname(root), path)) return [withoutLastSlash(join(path))];
  return /[\w.*]/.test(path) ? [root, dirname(file.path)].map((base) => withoutLastSlash(join(base, path))) : [];
}

function withoutLastSlash(path: string): string {
  return path.replace(/(?<=.)[\\/]$/, "");
}
