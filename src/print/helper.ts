// The source of the helpers that migrated code calls, and the file in which a package keeps them.
import { dirname, extname, join, relative, sep } from "node:path";
import { FOLDER_LOADERS } from "../analysis/flow/unseen-importers.js";
import type { Program } from "../analysis/program/program.js";
import type { File } from "../syntax/file.js";
import { HELPER_FILE, type HelperName } from "../syntax/imports.js";
import { append } from "../syntax/scopes.js";
import type { Style } from "./style.js";

// «…» is TypeScript only.
const SOURCES: Record<HelperName, string> = {
  asCallback: `// Runs async work and calls back once, outside any try, with the arguments that \`delivery\` names.
async function asCallback(work«: unknown», callback«: ((...args: never[]) => unknown) | undefined», delivery«?: string»)«: Promise<void>» {
  let args«: unknown[]»;
  try {
    const result«: unknown» = await (typeof work === 'function' ? work() : work);
    if (delivery === 'no arguments') args = [];
    else if (delivery === 'no result' || (delivery === 'optional result' && result === undefined)) args = [null];
    else args = delivery === 'several results' ? [null, ...«(»result« as unknown[])»] : [null, result];
  } catch (err) {
    args = delivery === 'null on error' ? [err, null] : [err];
  }
  callback«!»(...«(»args« as never[])»);
}`,
  promisifyResults: `// Like util.promisify, but the promise has an array of all the callback's results.
function promisifyResults(fn) {
  return function (...args) {
    return new Promise((resolve, reject) => {
      fn.call(this, ...args, (err, ...results) => (err ? reject(err) : resolve(results)));
    });
  };
}`,
};

export function helperSource(
  name: HelperName,
  localName: string,
  isTypeScript: boolean,
  { indent, quote, semicolon }: Style,
): string {
  return SOURCES[name]
    .replace(/«(.*?)»/g, isTypeScript ? "$1" : "")
    .replace(`function ${name}`, `function ${localName}`)
    .replaceAll("'", quote)
    .replace(`callback${quote}s`, "callback's")
    .replace(/;$/gm, semicolon)
    .replace(/^( {2})+/gm, (blanks) => indent.repeat(blanks.length / 2));
}

type Flavour = "commonjs" | "module" | "typescript";

export interface HelperFile {
  path: string;
  flavour: Flavour;
  /** The file as an earlier run wrote it. */
  existing?: File;
  names: Set<HelperName>;
  style?: Style;
  lineEnd?: string;
}

export class HelperFiles {
  readonly files = new Map<string, HelperFile>();
  private readonly chosen = new Map<File, HelperFile | undefined>();

  /** `users` are all the files that need a helper. */
  constructor(
    private readonly program: Program,
    users: readonly File[],
  ) {
    const groups = new Map<string, File[]>();
    for (const file of users) {
      const key = `${program.packages.ownerOf(file.path)?.folder}\n${this.flavourOf(file)}`;
      append(groups, key, file);
    }
    for (const group of groups.values()) {
      const helper = this.choose(group);
      for (const file of group) this.chosen.set(file, helper);
    }
  }

  /** How the file imports the helper; undefined when it has to hold the helper itself. */
  specifierFor(file: File, name: HelperName): string | undefined {
    const helper = this.chosen.get(file);
    if (
      !helper ||
      (helper.existing && !helper.existing.rewritable && !helper.existing.text.includes(`function ${name}`))
    )
      return undefined;
    helper.names.add(name);
    this.files.set(helper.path, helper);
    const path = relative(dirname(file.path), helper.path)
      .split(sep)
      .join("/")
      .replace(/^(?!\.\.\/)/, "./");
    const namesExtension = this.isModule(file) || /(from |require\()['"]\.[^'"]*\.js['"]/.test(file.text);
    return namesExtension || /\.[cm][jt]s$/.test(path)
      ? path.replace(/\.([cm]?)ts$/, /from ['"]\.[^'"]*\.ts['"]/.test(file.text) ? "$&" : ".$1js")
      : path.replace(/\.[jt]s$/, "");
  }

  helperOf(file: File): HelperFile | undefined {
    return this.chosen.get(file);
  }

  textOf({ existing, names, flavour, style, lineEnd }: HelperFile): string {
    const missing = [...names].sort().filter((name) => !existing?.text.includes(`function ${name}`));
    const parts = missing.map((name) => {
      const source = helperSource(name, name, flavour === "typescript", style!);
      return flavour === "commonjs"
        ? `${source}\nexports.${name} = ${name}${style!.semicolon}\n`
        : `${source.replace(/^(async )?function/m, "export $&")}\n`;
    });
    const added = (existing && parts.length > 0 ? "\n" : "") + parts.join("\n");
    return (existing?.text ?? "") + added.replaceAll("\n", lineEnd!);
  }

  isModule(file: File): boolean {
    return (
      /\.m[jt]s$/.test(file.path) || (!/\.c[jt]s$/.test(file.path) && this.program.packages.isModuleFolder(file.path))
    );
  }

  private flavourOf(file: File): Flavour {
    return file.isTypeScript ? "typescript" : this.isModule(file) ? "module" : "commonjs";
  }

  private choose(users: File[]): HelperFile | undefined {
    const { packages, files } = this.program;
    const owner = packages.ownerOf(users[0].path);
    const flavour = this.flavourOf(users[0]);
    const siblings = files.filter((file) => packages.ownerOf(file.path)?.folder === owner?.folder);
    const isTest = (file: File): boolean =>
      /(^|[\\/])(tests?|specs?|__tests__|examples?|bench\w*)\b/.test(relative(owner?.folder ?? "/", file.path));
    const shipped = users.some((file) => !isTest(file)) ? users.filter((file) => !isTest(file)) : users;
    const existing = siblings.find(
      (file) =>
        file.path.endsWith(sep + HELPER_FILE + extname(file.path)) &&
        this.flavourOf(file) === flavour &&
        (!isTest(file) || shipped.every(isTest)),
    );
    if (existing)
      return /several results|resolve\(results\)/.test(existing.text)
        ? { path: existing.path, flavour, existing, names: new Set() }
        : undefined;

    const folders = new Set(
      siblings
        .filter((file) => file.rewritable && !file.namedAlone && isTest(file) === isTest(shipped[0]))
        .map((file) => dirname(file.path)),
    );
    const holds = (folder: string): number => shipped.filter((file) => file.path.startsWith(folder + sep)).length;
    const [folder] = [...folders]
      .filter((each) => this.isShipped(each, owner))
      .sort((a, b) => holds(b) - holds(a) || (holds(a) > 0 ? b.length - a.length : a.length - b.length));
    if (!folder) return undefined;
    const isModuleFolder = packages.isModuleFolder(join(folder, HELPER_FILE));
    const extension = {
      typescript: ".ts",
      module: isModuleFolder ? ".js" : ".mjs",
      commonjs: isModuleFolder ? ".cjs" : ".js",
    }[flavour];
    const path = join(folder, HELPER_FILE + extension);
    const usesLoader = [...this.program.flows.modules.dependencies.keys()].some((name) => FOLDER_LOADERS.test(name));
    const isLoadedByFolder =
      usesLoader ||
      files.some(
        (file) =>
          /readdir(Sync)?\b/.test(file.text) &&
          /(require|import)\((?!['"][^'"]*['"]\))/.test(file.text) &&
          (dirname(file.path) === folder || file.text.includes(folder.split(sep).at(-1)!)),
      );
    return this.program.workspace.reader.isFile(path) || isLoadedByFolder
      ? undefined
      : { path, flavour, names: new Set() };
  }

  /** A manifest that lists its files would leave out a helper in a folder that it does not name. */
  private isShipped(folder: string, owner: ReturnType<Program["packages"]["ownerOf"]>): boolean {
    const listed = (owner?.manifest as { files?: unknown } | undefined)?.files;
    if (!owner || !Array.isArray(listed) || this.program.packages.configOf(join(folder, HELPER_FILE))) return true;
    const inside = `${relative(owner.folder, folder).split(sep).join("/")}/`;
    return listed.some((entry) =>
      inside === "/"
        ? /^(\.\/)?\*/.test(String(entry))
        : inside.startsWith(`${String(entry).replace(/^\.?\/|\/?(\*.*)?$/g, "")}/`),
    );
  }
}
