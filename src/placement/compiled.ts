// Which files a build takes. A compiled file can only import what is compiled with it.
import { dirname, join, resolve, sep } from "node:path";
import picomatch from "picomatch";
import type { Program } from "../analysis/program/program.js";
import { commonFolder, isWithin, relativePath } from "../project/paths.js";
import type { File } from "../syntax/file.js";
import { ts } from "../syntax/nodes.js";

const COMPILER_COMMAND = /\b(?:babel|swc|buble|sucrase|flow-remove-types)\s+(.*)/;

/** The files that one tsconfig takes, and the folder whose layout its output has. */
interface Compilation {
  takes: (path: string) => boolean;
  rootDir?: string;
}

export class Builds {
  readonly #compilations = new Map<string, Compilation[]>();
  readonly #sourceFolders: string[];

  constructor(
    private readonly program: Program,
    root: string,
    scripts: readonly string[],
  ) {
    const commands = scripts.flatMap((script) => script.split(/&&|\|\||[;|]/));
    const words = commands.flatMap((command) => COMPILER_COMMAND.exec(command)?.[1].split(/[\s"']+/) ?? []);
    const inputs = words.filter((word, index) => /^[\w.]/.test(word) && !/^(-d|--out-dir)$/.test(words[index - 1]));
    // Bundlers and frameworks take `src` by convention.
    this.#sourceFolders = [...inputs, "src"].map((word) => resolve(root, word)).filter((folder) => folder !== root);
  }

  /** The folder that a build turns into another, or that it refuses to import from outside of. */
  sourceFolderOf(path: string): string | undefined {
    return this.#sourceFolders.find((folder) => path.startsWith(folder + sep));
  }

  /** Whether each tsconfig that takes `user` would take a new file at `path` too, and keep its output's layout. */
  compilesWith(path: string, user: File): boolean {
    return this.#compilationsAround(user).every(
      ({ takes, rootDir }) => !takes(user.path) || (takes(path) && (!rootDir || isWithin(rootDir, path))),
    );
  }

  #compilationsAround(user: File): Compilation[] {
    const folder = this.program.packages.configOf(user.path)?.folder;
    if (folder === undefined) return [];
    if (!this.#compilations.has(folder)) {
      const names = ["tsconfig.json", "tsconfig.build.json", "tsconfig.app.json", "tsconfig.lib.json"];
      this.#compilations.set(
        folder,
        names.flatMap((name) => this.#read(join(folder, name)) ?? []),
      );
    }
    return this.#compilations.get(folder)!;
  }

  #read(path: string): Compilation | undefined {
    const { reader } = this.program.workspace;
    const text = reader.readText(path);
    if (text === undefined) return undefined;
    const folder = dirname(path);
    let matches: (inside: string) => boolean = () => false;
    const host: ts.ParseConfigHost = {
      useCaseSensitiveFileNames: true,
      fileExists: (each) => reader.isFile(each),
      readFile: (each) => reader.readText(each),
      // The compiler hands over `include` and `exclude` with `extends` applied.
      readDirectory: (_root, _extensions, excluded, included) => {
        const globs = (list: readonly string[] = []): string[] =>
          list.map((each) => relativePath(folder, resolve(folder, each))).flatMap(withContents);
        matches = picomatch(globs(included), { ignore: globs(excluded) });
        return [];
      },
    };
    const json: unknown = ts.parseConfigFileTextToJson(path, text).config ?? {};
    const { options, fileNames } = ts.parseJsonConfigFileContent(json, host, folder, undefined, path);
    const isLanguage = (each: string): boolean => options.allowJs === true || /\.[cm]?tsx?$/.test(each);
    const isIncluded = (each: string): boolean =>
      isLanguage(each) && (fileNames.includes(each) || matches(relativePath(folder, each)));
    const folders = this.program.files.filter((file) => isIncluded(file.path)).map((file) => dirname(file.path));
    if (folders.length === 0) return undefined;
    const emits = options.outDir !== undefined && !options.noEmit;
    // With `files` alone, what those files import is compiled too, unless the project is composite.
    const followsImports = fileNames.length > 0 && !options.composite;
    return {
      takes: followsImports ? isLanguage : isIncluded,
      rootDir: options.rootDir ?? (emits ? commonFolder([...new Set(folders)]) : undefined),
    };
  }
}

function withContents(glob: string): string[] {
  if (glob === ".") return ["**/*"];
  return /[*?.][^/]*$/.test(glob) ? [glob] : [glob, `${glob}/**/*`];
}
