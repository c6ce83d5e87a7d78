import { immediates, inNextTurn, timers } from "./clock.js";
import { format } from "./format.js";
import { createWorld } from "./world.js";

const MAX_TURNS = 1000;

let onCrash;
process.on("uncaughtException", (error) => onCrash(error, "uncaughtException"));
process.on("unhandledRejection", (error) => onCrash(error, "unhandledRejection"));

/**
 * Runs a compiled program to its end or its first crash. Operations complete one per turn, and ticks and microtasks
 * drain between turns, so a continuation that only runs a few ticks later leaves the same trace.
 */
export async function execute(start, outcomes, pattern) {
  const world = createWorld(outcomes, pattern);
  const listeners = new Set();
  let crash;
  onCrash = (error, event) => {
    // As in Node, a rejection that no one listens for becomes an uncaught exception.
    const reaches = [event, "uncaughtException"].find((name) => listeners.has(name)) ?? "no listener";
    crash ??= { error, reaches, line: world.trace.length };
  };
  const attempt = (task) => {
    try {
      task();
    } catch (error) {
      onCrash(error, "uncaughtException");
    }
  };
  const ownProcess = {
    env: {},
    on: (event) => void listeners.add(event),
    nextTick: (task, ...args) => process.nextTick(attempt, () => task(...args)),
  };

  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  immediates.length = 0;
  timers.splice(0, Infinity, () => start(world, ownProcess));
  await takeTurns(world, attempt, () => crash);
  if (!crash) for (const read of world.probe.readers) attempt(() => world.trace.push(`read ${format(read())}`));
  world.close();
  Error.stackTraceLimit = stackTraceLimit;

  const trace = crash
    ? [...world.trace.slice(0, crash.line), `crash ${format(crash.error)}`, `reaches ${crash.reaches}`]
    : [...world.trace, ...world.heard.sort().map((site) => `heard ${site}`), "end"];
  return { trace, crash, decisions: world.decisions, breaches: world.breaches };
}

function takeTurns(world, attempt, hasCrashed) {
  let isNewestFirst;
  function nextTask() {
    if (immediates.length > 0) return immediates.shift();
    if (timers.length > 1) isNewestFirst ??= world.decide("newest first", 2).choice === 1;
    return isNewestFirst ? timers.pop() : timers.shift();
  }

  return new Promise((resolve) => {
    let turns = 0;
    inNextTurn(function turn() {
      const task = !hasCrashed() && nextTask();
      if (!task) return resolve();
      inNextTurn(turn);
      attempt(turns++ < MAX_TURNS ? task : doesNotEnd);
    });
  });
}

function doesNotEnd() {
  throw new Error("the program does not end");
}
