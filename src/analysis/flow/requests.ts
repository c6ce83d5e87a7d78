// The request that a web framework passes from handler to handler, with what middleware has put on it.
import { isIdentifier, parametersOf } from "../../syntax/nodes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { entryOf, memberOf, shaped } from "./foreign.js";
import { type Callable, Cell, createThing, ESCAPED, type Foreign, isThing, type Thing } from "./values.js";

const REQUEST = /^_?(req|request)$/;

export class Requests {
  /** Empty until the imports are known. */
  private readonly request = new Cell();

  constructor(private readonly flows: Flows) {}

  /**
   * Handlers reach their framework in too many ways to follow, so the parameter's name suggests the request. It comes
   * beside "unknown", never in its place, and so proves nothing.
   */
  supply({ node, parameters }: Callable): void {
    for (const [index, { name }] of node ? parametersOf(node).entries() : []) {
      if (isIdentifier(name) && REQUEST.test(name.text)) this.flows.heap.flow(this.request, parameters[index]);
    }
  }

  open(): void {
    const { heap, modules, files } = this.flows;
    if (files.length === 0) return;
    const request = createThing("object", files[0].tree);
    for (const foreign of modules.libraries) {
      const shape = foreign.library?.requestShape;
      for (const name of shape ? Object.keys(foreign.library!.shapes[shape]) : [])
        heap.add(heap.property(request, name), memberOf(shaped(foreign, shape!), name));
    }
    heap.expose(request, ESCAPED);
    heap.add(this.request, request);
  }

  /** `passport.deserializeUser((id, done) => done(null, user))` makes that user `req.user`. */
  noteCall(callee: Foreign, call: Invocation): void {
    const { heap } = this.flows;
    const entry = entryOf(callee);
    if (entry?.kind !== "repeats" || !entry.setsOnRequest || call.args.length === 0) return;
    const [error, result] = [new Cell(), new Cell()];
    const done: Thing = createThing("function", call.node);
    done.callable = { parameters: [error, result], returns: new Cell(), receiver: new Cell(), uses: new Set() };
    heap.write(this.request, entry.setsOnRequest, result);
    heap.watch(call.args.at(-1)!, (value) => {
      const callback = isThing(value) ? value.callable?.parameters.at(-1) : undefined;
      if (callback) heap.add(callback, done);
    });
  }
}
