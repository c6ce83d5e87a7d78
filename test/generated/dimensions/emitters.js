// A continuation that subscribes to an emitter, whose event comes before the code after an `await` would run.
import { block, lines } from "../render/context.js";
import { breaking, CALLEE_PLACES, guardedStep, insertStatement, operation, relayTo } from "./special-step.js";

const IMPORT = "var EventEmitter = require('events').EventEmitter;";
const EMIT = "emitter.emit('ready');";

const DELIVERIES = {
  "next tick": [`process.nextTick(${block("function ()", EMIT)});`, "cb(null, emitter);"],
  "same tick": ["cb(null, emitter);", EMIT],
};

const subscribe = (at, emitter) => `${emitter}.on('ready', ${at.closure([], `probe.hear('${emitter}');`)});`;

function asResult(at, { variant, place, isRelayed }, rest) {
  const body = operation(
    "var emitter = new EventEmitter();",
    breaking(place, "no-early-event"),
    ...DELIVERIES[variant],
  );
  const open = at.module.define(place, "open", ["site", "input", "cb"], body, IMPORT);
  return guardedStep(at, isRelayed ? relayTo(at.module, open) : open, (result) => subscribe(at, result), rest);
}

function asReceiver(at, { place }, rest) {
  const connect = operation(breaking(place, "no-early-event"), "cb(null, outcome.value);", EMIT);
  const body = lines(
    "var emitter = new EventEmitter();",
    `emitter.connect = ${block("function (site, input, cb)", connect)};`,
    "return emitter;",
  );
  const channel = at.module.fresh("channel");
  return lines(
    `var ${channel} = ${at.module.define(place, "createChannel", [], body, IMPORT)}();`,
    guardedStep(at, `${channel}.connect`, () => subscribe(at, channel), rest),
  );
}

export const emitters = {
  variants: [...Object.keys(DELIVERIES), "receiver"],
  places: CALLEE_PLACES,
  apply: (tree, twist) =>
    insertStatement(tree, twist, (at, rest) => (twist.variant === "receiver" ? asReceiver : asResult)(at, twist, rest)),
};
