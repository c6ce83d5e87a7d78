import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { gitRootOf, isSharedFolder } from "./paths.js";
import { diskReader } from "./reader.js";

interface RuleFile {
  folder: string;
  rules: Ignore;
}

function readRules(folder: string, name: string): RuleFile[] {
  const text = diskReader.readText(join(folder, name));
  return text ? [{ folder, rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(text) }] : [];
}

function judge({ folder, rules }: RuleFile, path: string, isFolder: boolean): ReturnType<Ignore["test"]> {
  const inside = path.slice(folder.length).split(sep).filter(Boolean).join("/");
  return rules.test(isFolder ? `${inside}/` : inside);
}

export class GitIgnore {
  readonly #byFolder = new Map<string, RuleFile[]>();

  ignores(path: string, isFolder: boolean): boolean {
    for (const file of this.#rulesIn(dirname(path))) {
      const { ignored, unignored } = judge(file, path, isFolder);
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** Nearest first, which is git's order of precedence. */
  #rulesIn(folder: string): RuleFile[] {
    let files = this.#byFolder.get(folder);
    if (!files) this.#byFolder.set(folder, (files = this.#collect(folder)));
    return files;
  }

  #collect(folder: string): RuleFile[] {
    const own = readRules(folder, ".gitignore");
    if (existsSync(join(folder, ".git"))) return [...own, ...readRules(folder, ".git/info/exclude")];
    const parent = dirname(folder);
    if (parent === folder || (!this.#byFolder.has(parent) && isSharedFolder(parent) && !gitRootOf(parent))) return own;
    // An ignored folder is only entered when the user named it, and then the rules that hid it no longer apply.
    return [...own, ...this.#rulesIn(parent).filter((file) => !judge(file, folder, true).ignored)];
  }
}
