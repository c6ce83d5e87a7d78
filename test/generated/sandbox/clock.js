// Replaces this thread's timers with a queue that the sandbox drains in an order of its choosing.
import { setImmediate as realSetImmediate } from "node:timers";
import { promisify } from "node:util";

export const immediates = [];
export const timers = [];

export const timerPromises = {
  setTimeout: (_delay, value) => new Promise((resolve) => setTimeout(resolve, 1, value)),
  setImmediate: (value) => new Promise((resolve) => setImmediate(resolve, value)),
};

// Global, because `async` takes its `setImmediate` from there when it loads.
globalThis.setTimeout = (task, _delay, ...args) => void timers.push(() => task(...args));
globalThis.setImmediate = (task, ...args) => void immediates.push(() => task(...args));
setTimeout[promisify.custom] = timerPromises.setTimeout;
setImmediate[promisify.custom] = timerPromises.setImmediate;

/**
 * Calls `turn` from the event loop, when every tick and microtask has run and every unhandled rejection has been
 * reported. Not by a promise: inside a microtask, an `await` would overtake `process.nextTick`, unlike in a real timer.
 */
export const inNextTurn = (turn) => void realSetImmediate(turn);
