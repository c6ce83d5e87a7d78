// Whether a file of a package reaches those who install, check out or deploy it.
import { dirname, join } from "node:path";
import ignore from "ignore";
import picomatch from "picomatch";
import type { FileReader } from "../model/engine-io.js";
import { ancestry, isWithin, relativePath } from "../project/paths.js";

export class Shipping {
  readonly #rules = new Map<string, ignore.Ignore | undefined>();
  readonly #answers = new Map<string, boolean>();
  readonly #listed?: string[];

  constructor(
    private readonly reader: FileReader,
    private readonly root: string,
    listed: unknown,
  ) {
    if (Array.isArray(listed)) this.#listed = listed.map((entry) => String(entry).replace(/^(!?)\.?\/|\/+$/g, "$1"));
  }

  /** Whether a new file at `path` goes wherever `user` does. npm publishes an entry point whatever the lists say. */
  goesWith(path: string, user: string, isEntry: boolean): boolean {
    const isUserPublished = isEntry || (this.#isListed(user, true) && !this.#isIgnored(".npmignore", user));
    if (isUserPublished && (!this.#isListed(path, false) || this.#isIgnored(".npmignore", path))) return false;
    return [".gitignore", ".dockerignore"].every((name) => !this.#isIgnored(name, path) || this.#isIgnored(name, user));
  }

  /** Package managers differ on whether an entry with no slash matches at any depth. */
  #isListed(path: string, atAnyDepth: boolean): boolean {
    return this.#remembered(`${atAnyDepth} ${path}`, () => this.#matchesList(path, atAnyDepth));
  }

  #matchesList(path: string, atAnyDepth: boolean): boolean {
    if (!this.#listed) return true;
    const inside = relativePath(this.root, path);
    const matches = (entry: string, isDeep: boolean): boolean => {
      const glob = isDeep && !entry.includes("/") ? `**/${entry}` : entry;
      return entry === "." || (entry !== "" && picomatch.isMatch(inside, [glob, `${glob}/**/*`], { dot: true }));
    };
    const last = this.#listed.findLast((entry) =>
      entry.startsWith("!") ? matches(entry.slice(1), !atAnyDepth) : matches(entry, atAnyDepth),
    );
    return last !== undefined && !last.startsWith("!");
  }

  #isIgnored(name: string, path: string): boolean {
    return this.#remembered(`${name} ${path}`, () => this.#matchesRules(name, path));
  }

  #matchesRules(name: string, path: string): boolean {
    const folders = ancestry(dirname(path)).filter((folder) => isWithin(this.root, folder));
    // `files` takes the place of the `.npmignore` beside it.
    const applying = name === ".npmignore" && this.#listed ? folders.slice(0, -1) : folders;
    return applying.some((folder) => this.#rulesAt(join(folder, name))?.ignores(relativePath(folder, path)));
  }

  /** Every candidate place is tried with every user. */
  #remembered(question: string, answer: () => boolean): boolean {
    if (!this.#answers.has(question)) this.#answers.set(question, answer());
    return this.#answers.get(question)!;
  }

  #rulesAt(path: string): ignore.Ignore | undefined {
    if (!this.#rules.has(path)) {
      const text = this.reader.readText(path);
      this.#rules.set(path, text ? ignore({ ignorecase: false, allowRelativePaths: true }).add(text) : undefined);
    }
    return this.#rules.get(path);
  }
}
