import { renderCombinator } from "./combinators.js";
import { lines } from "./context.js";
import { ENDINGS } from "./endings.js";
import { renderFanIn, renderLoop } from "./loops.js";
import { renderChain } from "./promise-chains.js";
import { PLAIN_STATEMENTS } from "./statements.js";
import { renderJoin, renderStep } from "./steps.js";

// Each of these nests the rest of the body in a continuation.
const NESTING_STATEMENTS = {
  step: renderStep,
  join: renderJoin,
  loop: renderLoop,
  fanIn: renderFanIn,
  combinator: renderCombinator,
  chain: renderChain,
};

export function renderBody(at, { statements: [first, ...others], ending }) {
  if (!first) return (at.module.isFull ? ENDINGS.succeed : ENDINGS[ending.kind])(at, ending);
  const rest = (inner) => renderBody(inner, { statements: others, ending });
  if (first.kind === "twist") return first.render(at, rest);
  if (first.kind in PLAIN_STATEMENTS) return lines(PLAIN_STATEMENTS[first.kind](at, first), rest(at));
  return at.module.isFull ? rest(at) : NESTING_STATEMENTS[first.kind](at, first, rest);
}
