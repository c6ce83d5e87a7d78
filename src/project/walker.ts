import { existsSync, lstatSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf } from "../model/errors.js";
import { hasExtension } from "./file-kinds.js";
import { mayHoldCallers } from "./foreign-texts.js";
import { trackedDespiteRules } from "./git.js";
import { GitIgnore } from "./gitignore.js";
import { relativePath } from "./paths.js";

export interface Readable {
  sources: string[];
  /** Files of other kinds that may hold callers. */
  texts: string[];
}

interface Listing extends Readable {
  folders: string[];
  dotFolders: string[];
}

const TOOL_FOLDER = new RegExp(
  "^(node_modules|\\.(git|hg|svn|bzr|jj|idea|history|yarn|pnp|pnpm(-store)?|npm|nvm|bun|.*cache|tmp|temp|next|nuxt|output|" +
    "svelte-kit|astro|angular|docusaurus|expo|turbo|nx|vite|vercel|netlify|wrangler|serverless|aws-sam|webpack|" +
    "terraform|gradle|venv|tox|nyc_output|build|dist))$",
);

/** Lists a project's files. It follows no symbolic link: what a link inside the folder leads to is found anyway. */
export class Walker {
  /** Each folder that could not be listed, with the cause. */
  readonly unreadable = new Map<string, string>();
  readonly #extensions: readonly string[];
  readonly #listings = new Map<string, Listing>();
  readonly #gitIgnore = new GitIgnore();

  constructor(extensions: readonly string[]) {
    this.#extensions = extensions;
  }

  /** The sources that naming this folder offers for rewriting. */
  filesUnder(folder: string): string[] {
    const { sources, folders } = this.#list(folder);
    return [...sources, ...folders.flatMap((inner) => this.filesUnder(inner))];
  }

  /** All that may hold callers: dot-folders too, and what is committed against the ignore rules. */
  readableUnder(root: string, mayEnter: (folder: string) => boolean = () => true): Readable {
    const listingsUnder = (folder: string): Listing[] => {
      const listing = this.#list(folder);
      return [listing, ...[...listing.folders, ...listing.dotFolders].filter(mayEnter).flatMap(listingsUnder)];
    };
    const found: Readable[] = [...listingsUnder(root), this.#trackedUnder(root)];
    return {
      sources: [...new Set(found.flatMap(({ sources }) => sources))],
      texts: [...new Set(found.flatMap(({ texts }) => texts))],
    };
  }

  #trackedUnder(root: string): Readable {
    const tracked: Readable = { sources: [], texts: [] };
    for (const path of trackedDespiteRules(root)) {
      const folders = relativePath(root, dirname(path)).split("/");
      if (!folders.some((name) => TOOL_FOLDER.test(name)) && isPlainFile(path))
        this.#listFor(path, tracked)?.push(path);
    }
    return tracked;
  }

  #listFor(path: string, { sources, texts }: Readable): string[] | undefined {
    return hasExtension(path, this.#extensions) ? sources : mayHoldCallers(path) ? texts : undefined;
  }

  #list(folder: string): Listing {
    const known = this.#listings.get(folder);
    if (known) return known;
    const listing: Listing = { sources: [], texts: [], folders: [], dotFolders: [] };
    this.#listings.set(folder, listing);
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (entry.isFile()) {
          const list = this.#listFor(path, listing);
          if (list && !this.#gitIgnore.ignores(path, false)) list.push(path);
        } else if (entry.isDirectory() && !TOOL_FOLDER.test(entry.name) && !this.#gitIgnore.ignores(path, true)) {
          if (!entry.name.startsWith(".")) listing.folders.push(path);
          // A checkout of its own is some other project.
          else if (!existsSync(join(path, ".git"))) listing.dotFolders.push(path);
        }
      }
    } catch (error) {
      this.unreadable.set(folder, causeOf(error));
    }
    return listing;
  }
}

function isPlainFile(path: string): boolean {
  try {
    return lstatSync(path).isFile();
  } catch {
    return false;
  }
}
