import { choose, NAMES, Scope } from "./scope.js";

export const lines = (...parts) => parts.flat().filter(Boolean).join("\n");
export const block = (head, ...parts) => lines(`${head} {`, ...parts, "}");

/**
 * Where code is being written:
 * - `module`: what the whole file collects (see module.js)
 * - `scope`, `latest`: the enclosing function's names, and the newest values in reach
 * - `closures`, `self`: how inner functions are spelled, and how they reach the instance
 * - `callback`, `results`: the name to complete, and how many results it takes
 * - `guarded`: the callback may be missing
 * - `exact`: the caller breaks unless it gets exactly `results` results
 * - `quiet`: an error only travels to the driver's log, so work after reporting it races with nothing
 */
export class Context {
  constructor(fields) {
    Object.assign(this, fields);
  }

  with(fields) {
    return new Context({ ...this, ...fields });
  }

  /** The context of an inner function, whose `values` are among its `parameters`. */
  inside(parameters, values = []) {
    const latest = values.length > 0 ? values : this.latest;
    return this.with({ scope: new Scope(this.scope, parameters), latest });
  }

  value(pick) {
    const latest = () => this.scope.read(choose(this.latest, pick));
    if (pick < 6) return latest();
    if (pick < 8) return `${latest()} + '!'`;
    if (pick < 10 && this.self) return `${this.self}.name`;
    return this.scope.read(choose(NAMES, pick));
  }

  values(pick) {
    return Array.from({ length: this.results }, (_, index) => this.value((pick + index) % 12));
  }

  complete(...args) {
    const call = `${this.callback}(${args.join(", ")})`;
    return this.guarded ? `${this.callback} && ${call}` : call;
  }

  succeed(pick) {
    return this.results === 0 && pick % 2 === 1 ? this.complete() : this.complete("null", ...this.values(pick));
  }

  flag() {
    return `probe.flag('${this.module.fresh("f")}')`;
  }

  log(...values) {
    return `console.log(${[`'${this.module.fresh("at")}'`, ...values].join(", ")});`;
  }

  closure(parameters, ...body) {
    const list = parameters.join(", ");
    if (this.closures === "arrow") return block(`(${list}) =>`, ...body);
    return block(`function (${list})`, ...body) + (this.closures === "bind" ? ".bind(this)" : "");
  }

  /** Declares a local function for `use`: hoisted from below it where the style allows, otherwise above it. */
  withLocal(name, parameters, body, use) {
    if (this.closures === "function") return lines(use, block(`function ${name}(${parameters.join(", ")})`, body));
    return lines(`${this.closures === "arrow" ? "const" : "var"} ${name} = ${this.closure(parameters, body)};`, use);
  }
}
