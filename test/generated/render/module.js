import { block } from "./context.js";
import { HOMES } from "./homes.js";
import { leafDefinition, leafName, PROMISE_LEAF } from "./leaves.js";

/** More calls than this would give too many patterns of failure to try them all. */
const MAX_CALLS = 6;

/** What the code of one program needs around it, collected while it is written. */
export class Module {
  #counters = new Map();
  requires = new Set();
  /** Definitions for each of the files that are never rewritten. */
  outside = { backend: new Set(), dependency: new Set(), unseen: new Set() };
  /** Plain functions of the rewritable file. */
  helpers = new Set();
  /** Functions or methods, as the container has it. */
  members = [];
  /** Members that are complete, and that any other caller may call. */
  reusable = [];
  races = 0;
  readsEmpty = false;

  constructor({ container, asyncMajor, driverThrows, spelling }) {
    this.spelling = spelling;
    this.driverThrows = driverThrows;
    this.container = container;
    this.asyncMajor = asyncMajor;
  }

  fresh(prefix) {
    this.#counters.set(prefix, (this.#counters.get(prefix) ?? 0) + 1);
    return `${prefix}${this.#counters.get(prefix)}`;
  }

  get isFull() {
    return this.#counters.get("s") >= MAX_CALLS;
  }

  /** Defines a function at a `place`, "local" or one of the homes, and returns how this module calls it. */
  define(place, name, parameters, body, preamble) {
    const home = HOMES[place];
    const definitions = home ? this.outside[place] : this.helpers;
    const signature = `(${parameters.join(", ")})`;
    if (preamble) definitions.add(preamble);
    if (!home) {
      definitions.add(block(`function ${name}${signature}`, body));
      return name;
    }
    definitions.add(`${block(`exports.${name} = function ${signature}`, body)};`);
    this.requires.add(home.id);
    return `${home.alias}.${name}`;
  }

  leafCall(source, results, input, callback) {
    const site = this.fresh("s");
    if (source === "fs" && results < 2) {
      this.requires.add("fs");
      return results === 0
        ? `fs.writeFile('${site}', String(${input}), ${callback})`
        : `fs.readFile('${site}/' + ${input}, 'utf8', ${callback})`;
    }
    return `${this.#leafCallee(source === "fs" ? "backend" : source, results)}('${site}', ${input}, ${callback})`;
  }

  promiseCall(input) {
    this.requires.add("./backend");
    this.outside.backend.add(PROMISE_LEAF);
    return `backend.request('${this.fresh("s")}', ${input})`;
  }

  // The engine can read the definition of a backend leaf, may rewrite a timer leaf, and knows nothing of the client.
  #leafCallee(source, results) {
    const name = leafName(source, results);
    if (source === "client") return `probe.client.${name}`;
    if (source === "timer") {
      this.helpers.add(leafDefinition(`function ${name}`, source, results));
      return name;
    }
    this.requires.add("./backend");
    this.outside.backend.add(`${leafDefinition(`exports.${name} = function `, source, results)};`);
    return `backend.${name}`;
  }
}
