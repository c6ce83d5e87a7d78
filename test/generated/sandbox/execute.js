import { immediates, settle, timers } from "./clock.js";
import { format } from "./format.js";
import { createWorld } from "./world.js";

const MAX_TURNS = 1000;

let onCrash;
process.on("uncaughtException", (error) => onCrash(error));
process.on("unhandledRejection", (error) => onCrash(error));

/**
 * Runs a compiled program to its end. Operations complete one per turn, and microtasks drain between turns,
 * so a continuation that only runs a few ticks later leaves the same trace.
 */
export async function execute(start, outcomes, pattern) {
  const world = createWorld(outcomes, pattern);
  let crash;
  onCrash = (error) => (crash ??= { error, line: world.trace.length });
  const attempt = (task) => {
    try {
      task();
    } catch (error) {
      onCrash(error);
    }
  };

  let isNewestFirst;
  function nextTask() {
    if (immediates.length > 0) return immediates.shift();
    if (timers.length > 1) isNewestFirst ??= world.decide("newest first", 2).choice === 1;
    return isNewestFirst ? timers.pop() : timers.shift();
  }

  immediates.length = timers.length = 0;
  let task = () => start(world);
  for (let turn = 0; task; turn++) {
    if (turn < MAX_TURNS) attempt(task);
    else onCrash(new Error("the program does not end"));
    await settle();
    task = !crash && nextTask();
  }
  if (!crash) for (const read of world.probe.readers) attempt(() => world.trace.push(`read ${format(read())}`));

  const trace = crash ? [...world.trace.slice(0, crash.line), `crash ${format(crash.error)}`] : [...world.trace, "end"];
  return { trace, crash, decisions: world.decisions };
}
