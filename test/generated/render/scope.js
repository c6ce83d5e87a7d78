// Few names, all declared at the top of the module too, so that nested scopes shadow each other often.
export const NAMES = ["data", "value", "item"];
export const ERROR_NAMES = ["err", "err", "error", "er"];
export const CALLBACK_NAMES = ["cb", "callback", "done"];

export const choose = (options, pick) => options[pick % options.length];

/** One function's names. It allows any shadowing that neither redeclares a name nor reads one before its `let`. */
export class Scope {
  #parent;
  #mentioned;
  #keywords = new Map();

  constructor(parent, parameters = []) {
    this.#parent = parent;
    this.#mentioned = new Set(parameters);
  }

  read(name) {
    this.#mentioned.add(name);
    this.#parent?.read(name);
    return name;
  }

  /** False when the name cannot be declared here. */
  declare(keyword, name) {
    const earlier = this.#keywords.get(name) ?? "var";
    if (keyword === "var" ? earlier !== "var" : this.#mentioned.has(name)) return false;
    this.#keywords.set(name, keyword);
    this.#mentioned.add(name);
    return true;
  }

  mayBeConstant(name) {
    return this.#keywords.get(name) === "const" || Boolean(this.#parent?.mayBeConstant(name));
  }
}
