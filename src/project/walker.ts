import { readdirSync } from "node:fs";
import { join } from "node:path";
import { causeOf } from "../model/errors.js";
import { hasExtension } from "./file-kinds.js";
import { GitIgnore } from "./gitignore.js";

interface Listing {
  files: string[];
  folders: string[];
}

/** Lists source files. It follows no symbolic link: what a link inside the folder leads to is found anyway. */
export class Walker {
  /** Each folder that could not be listed, with the cause. */
  readonly unreadable = new Map<string, string>();
  readonly #extensions: readonly string[];
  readonly #listings = new Map<string, Listing>();
  readonly #gitIgnore = new GitIgnore();

  constructor(extensions: readonly string[]) {
    this.#extensions = extensions;
  }

  filesUnder(folder: string, mayEnter: (folder: string) => boolean = () => true): string[] {
    const { files, folders } = this.#list(folder);
    return [...files, ...folders.flatMap((inner) => (mayEnter(inner) ? this.filesUnder(inner, mayEnter) : []))];
  }

  #list(folder: string): Listing {
    const known = this.#listings.get(folder);
    if (known) return known;
    const listing: Listing = { files: [], folders: [] };
    this.#listings.set(folder, listing);
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) {
          const isPassedOver = entry.name === "node_modules" || entry.name.startsWith(".");
          if (!isPassedOver && !this.#gitIgnore.ignores(path, true)) listing.folders.push(path);
        } else if (entry.isFile() && hasExtension(path, this.#extensions) && !this.#gitIgnore.ignores(path, false)) {
          listing.files.push(path);
        }
      }
    } catch (error) {
      this.unreadable.set(folder, causeOf(error));
    }
    return listing;
  }
}
