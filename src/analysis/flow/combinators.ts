// What the `async` library does with the functions and values that it is given.
import { listBehind } from "../../syntax/named-lists.js";
import { isFunctionLiteral, propertyName, ts, unwrap } from "../../syntax/nodes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { callableOf } from "./query.js";
import {
  addUse,
  type Callable,
  Cell,
  createThing,
  ESCAPED,
  type Foreign,
  isThing,
  NO_USES,
  type Thing,
} from "./values.js";

export const ASYNC_LIBRARY = /^(neo-)?async(?:\/(\w+)(?:\.js)?)?$/;

/** Their first argument holds items for the iteratee, rather than functions that they call. */
const ITERATES =
  /^(each|forEach|map|flatMap|filter|select|reject|detect|find|some|any|every|all|concat|groupBy|sortBy)(Of|Values)?(Series|Limit)?$/;
const TAKES_ITEMS = /^(times(Series|Limit)?|reduce(Right)?|inject|fold[lr]|transform)$/;

export function callCombinator(flows: Flows, { module, path }: Foreign, call: Invocation): void {
  const { heap } = flows;
  const name = path[0] ?? ASYNC_LIBRARY.exec(module)![2] ?? "";
  const lender = new Lender(flows);
  const nodes = call.argumentNodes.slice(0, call.args.length).map(listBehind);
  const [first, ...others] = nodes;
  if (first && name === "apply" && !call.rest) return bindTask(flows, first, call);
  const takesItems = ITERATES.test(name) || TAKES_ITEMS.test(name);
  if (first && ITERATES.test(name)) lender.give(others[name.endsWith("Limit") ? 1 : 0], [itemsOf(flows, call.args[0])]);
  else if (first && name === "waterfall" && ts.isArrayLiteralExpression(first)) lender.chain(first.elements, others[0]);
  else if (first && /^(series|parallel(Limit)?)$/.test(name))
    lender.gather(first, others[name === "parallelLimit" ? 1 : 0]);
  if (first && takesItems) {
    flows.markEnumerated(call.args[0], true);
    heap.leak(call.args[0]);
  }
  for (const node of takesItems ? others : nodes) lender.lendAll(node);
  // Arguments that come by `apply` or a spread have no node of their own.
  for (const cell of [...call.args.slice(nodes.length), ...(call.rest ? [call.rest] : [])]) {
    flows.calls.lend(call.node, cell);
    heap.leak(cell);
  }
  heap.add(call.result, "unknown");
}

/** `async.apply(f, a)` hands its other arguments to `f` alone. */
function bindTask(flows: Flows, task: ts.Expression, { args: [target, ...bound], result }: Invocation): void {
  const { heap, calls } = flows;
  calls.lend(task, target, bound);
  heap.watch(target, (value) => {
    const takesAll = isThing(value) && value.callable?.restFrom === undefined && value.callable !== undefined;
    if (!takesAll && value !== "primitive") for (const cell of bound) heap.leak(cell);
  });
  heap.add(result, "unknown");
}

function itemsOf({ heap }: Flows, collection: Cell): Cell {
  const items = new Cell();
  heap.watch(collection, (value) => {
    if (isThing(value) && value.kind === "array") heap.flow(value.rest, items);
    else heap.add(items, "unknown");
  });
  return items;
}

/** Functions written in place get what the combinator really passes; any other gets unknown values. */
class Lender {
  private readonly given = new Map<ts.Node, readonly Cell[]>();

  constructor(private readonly flows: Flows) {}

  give(node: ts.Expression | undefined, leading: readonly Cell[]): void {
    if (node && plainCallable(node)) this.given.set(unwrap(node), leading);
  }

  chain(tasks: readonly ts.Expression[], last: ts.Expression | undefined): void {
    const { heap } = this.flows;
    for (const [index, task] of tasks.entries()) {
      const isLast = index === tasks.length - 1;
      const next = isLast ? last : tasks[index + 1];
      const count = (next && plainCallable(next)?.parameters.length) ?? 0;
      const results = count > 1 ? this.resultsOf(task, count - 1) : undefined;
      // A failure may bring the results of any task to the last callback.
      if (results)
        this.give(next, isLast ? [heap.unknown, ...results.map((each) => heap.union(each, heap.assumed))] : results);
    }
  }

  gather(tasks: ts.Expression, last: ts.Expression | undefined): void {
    const { heap } = this.flows;
    if (!last || !plainCallable(last)) return;
    const resultOf = (task: ts.Expression): Cell => {
      const result = new Cell();
      // Several results are gathered in an array.
      heap.flow(this.resultsOf(task, 1, result)?.[0] ?? heap.unknown, result);
      return result;
    };
    if (ts.isArrayLiteralExpression(tasks))
      return this.give(last, [heap.unknown, heap.arrayOf(tasks, heap.union(...tasks.elements.map(resultOf)))]);
    if (!ts.isObjectLiteralExpression(tasks) || !tasks.properties.every(ts.isPropertyAssignment)) return;
    const results = heap.holding(createThing("object", tasks));
    for (const { name, initializer } of tasks.properties.filter(ts.isPropertyAssignment))
      heap.write(results, propertyName(name), resultOf(initializer));
    this.give(last, [heap.unknown, results]);
  }

  lendAll(argument: ts.Expression): void {
    const { flows } = this;
    const node = unwrap(argument);
    if (ts.isArrayLiteralExpression(node)) return node.elements.forEach((each) => this.lendAll(each));
    const value = flows.evaluate(node);
    flows.markEnumerated(value, true);
    if (ts.isObjectLiteralExpression(node) && node.properties.every(ts.isPropertyAssignment))
      return node.properties.filter(ts.isPropertyAssignment).forEach(({ initializer }) => this.lendAll(initializer));
    flows.calls.lend(node, value, this.given.get(node));
  }

  /** What the task passes to its callback after the error. The callback itself stays unknown code as well. */
  private resultsOf(task: ts.Expression, count: number, surplus?: Cell): Cell[] | undefined {
    const { heap } = this.flows;
    const callback = plainCallable(task)?.parameters.at(-1);
    if (!callback) return undefined;
    const parameters = Array.from({ length: count + 1 }, () => new Cell());
    const thing: Thing = createThing("function", task);
    thing.callable = { parameters, surplus, returns: new Cell(), receiver: new Cell(), uses: NO_USES };
    heap.add(callback, thing);
    return parameters.slice(1);
  }
}

function plainCallable(expression: ts.Expression): Callable | undefined {
  const node = unwrap(expression);
  const callable = isFunctionLiteral(node) && !node.modifiers && !node.asteriskToken ? callableOf(node) : undefined;
  return callable?.restFrom === undefined ? callable : undefined;
}

/** Records `use` on the functions in a list or a table of tasks, however deep. */
export function lendContents({ heap }: Flows, use: ts.Node, container: Thing): void {
  const visited = new Set<Thing>();
  const visit = (thing: Thing): void => {
    if (visited.has(thing)) return;
    visited.add(thing);
    if (thing.callable) addUse(thing.callable, use);
    else if (thing.kind === "array" || thing === container)
      heap.watch(heap.everything(thing), (value) => isThing(value) && visit(value));
  };
  heap.expose(container, ESCAPED);
  visit(container);
}
