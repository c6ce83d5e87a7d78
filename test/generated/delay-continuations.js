import { ts } from "ts-morph";
import { CALLBACK_NAMES } from "./render/scope.js";

const LATER = `function later(f) {
  return (...args) => void Promise.resolve().then().then(() => process.nextTick(f, ...args));
}`;

/** A stand-in for a migration, which changes only the timing: every call of a callback comes some ticks later. */
export function delayContinuations(text) {
  const starts = [];
  const visit = (node) => {
    if (ts.isCallExpression(node) && CALLBACK_NAMES.includes(node.expression.text)) starts.push(node.expression);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("program.js", text, ts.ScriptTarget.Latest, true));
  const delayed = starts
    .sort((a, b) => b.end - a.end)
    .reduce((code, name) => `${code.slice(0, name.getStart())}later(${name.text})${code.slice(name.end)}`, text);
  return `${delayed}\n${LATER}\n`;
}
