import { lines } from "./context.js";

/** A program's files before they get their style, and what the engine may do with each. */
export class Layout {
  code = {};
  #access = {};
  /** Code that the unseen host runs first. */
  beforeMain = [];
  /** A file that the host runs instead of the main one, under some patterns. */
  rivalOfMain;

  constructor(main) {
    this.main = main;
  }

  /** `access` is "rewritable", "read-only" or "unseen". */
  add(name, code, access) {
    this.code[name] = code;
    this.#access[name] = access;
  }

  prepend(name, code) {
    this.code[name] = `${code}\n\n${this.code[name]}`;
  }

  namesWith(access) {
    return Object.keys(this.#access).filter((name) => this.#access[name] === access);
  }

  /** Puts a host in front of the main file, if the program needs one. */
  addHost() {
    if (this.beforeMain.length === 0 && !this.rivalOfMain) return;
    const rival = this.rivalOfMain && `require('probe').flag('runs main') ? './${this.main}' : './${this.rivalOfMain}'`;
    this.add("host.js", lines(this.beforeMain, `require(${rival ?? `'./${this.main}'`});`), "unseen");
    this.main = "host.js";
  }
}
