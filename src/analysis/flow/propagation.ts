// Propagates values between cells until nothing changes. Order of execution is ignored, so the answer is a superset.
import { Cell, Constant, ESCAPED, isOpaque, type Value, type Watcher, withValue } from "./values.js";

/** Past this many values a cell gives up and lets new ones escape, which keeps the analysis linear. */
export const MAX_VALUES = { own: 24, dependency: 8 };

/** Up to here a list is copied, since `push` would reserve room for sixteen more. */
const MAX_EXACT_WATCHERS = 6;

export abstract class Propagation {
  readonly unknown = this.holding("unknown");
  readonly primitive = this.holding("primitive");
  readonly assumed = this.holding("assumed");
  private readonly queue: Cell[] = [];
  private readonly watched: Cell[] = [];

  constructor(private readonly maxValues: number) {}

  abstract expose(value: Value, exposure: number): void;

  releaseWatchers(): void {
    for (const cell of this.watched.splice(0)) cell.watchers = undefined;
  }

  holding(value: Value): Cell {
    return new Constant(value);
  }

  add(cell: Cell, value: Value): void {
    const { values } = cell;
    if ((cell.hasGivenUp && isOutOfSight(value)) || values.includes(value)) return;
    if (typeof value !== "string") {
      if (value.kind === "foreign" && value.isResult && values.some(isOpaque)) return this.add(cell, "unknown");
      if (values.length >= this.maxValues) {
        this.add(cell, "unknown");
        cell.hasGivenUp = true;
        return this.expose(value, ESCAPED);
      }
    }
    if (values.length === cell.shown) this.queue.push(cell);
    cell.values = withValue(values, value);
  }

  watch(cell: Cell, watcher: Watcher): void {
    const { watchers } = cell;
    if (watchers) cell.watchers = withWatcher(watchers, watcher);
    else if (!(cell instanceof Constant)) {
      cell.watchers = watcher;
      this.watched.push(cell);
    }
    for (let index = 0, shown = cell.shown; index < shown; index++) this.show(watcher, cell.values[index]);
  }

  /** For a watcher that is shared, and does the same each time. */
  watchOnce(cell: Cell, watcher: Watcher): void {
    const { watchers } = cell;
    const isAmongFew = Array.isArray(watchers) && watchers.length <= MAX_EXACT_WATCHERS && watchers.includes(watcher);
    if (watchers !== watcher && !isAmongFew) this.watch(cell, watcher);
  }

  flow(from: Cell, to: Cell): void {
    if (from !== to) this.watch(from, to);
  }

  union(...cells: Cell[]): Cell {
    const result = new Cell();
    for (const cell of cells) this.flow(cell, result);
    return result;
  }

  solve(): void {
    for (let cell = this.queue.pop(); cell; cell = this.queue.pop()) {
      while (cell.shown < cell.values.length) {
        const value = cell.values[cell.shown++];
        const { watchers } = cell;
        if (Array.isArray(watchers))
          for (let index = 0, count = watchers.length; index < count; index++) this.show(watchers[index], value);
        else if (watchers) this.show(watchers, value);
      }
    }
  }

  private show(watcher: Watcher, value: Value): void {
    if (typeof watcher !== "function") this.add(watcher, value);
    else if (value !== "assumed") watcher(value);
  }
}

/** Most additions are of such a value to a cell that has given up, and change nothing. */
function isOutOfSight(value: Value): boolean {
  return typeof value === "string" ? value === "unknown" : value.kind === "foreign" || (value.reach & ESCAPED) !== 0;
}

function withWatcher(watchers: Watcher | Watcher[], watcher: Watcher): Watcher[] {
  if (!Array.isArray(watchers)) return [watchers, watcher];
  if (watchers.length < MAX_EXACT_WATCHERS) return watchers.toSpliced(watchers.length, 0, watcher);
  watchers.push(watcher);
  return watchers;
}
