import { compareBehaviour, observe } from "./compare.js";
import { migrate } from "./migrate.js";

/**
 * Migrates a program in each of `modes` ("default", "strict") and returns a verdict for each, with a `failure` if
 * anything is wrong. Each of `rounds` lists the transforms of one run.
 */
export async function examine(program, { rounds, modes }) {
  const compare = comparerOf(program);
  const verdicts = [];
  for (const mode of modes) {
    const verdict = { mode, files: program.files, assumptions: [], excused: [], refusals: [], patterns: 0 };
    try {
      for (const transforms of rounds) {
        verdict.failure ??= await examineRound(program, { transforms, strict: mode === "strict" }, verdict, compare);
      }
    } catch (error) {
      verdict.failure = { kind: "exception", sign: String(error.stack).split("\n")[1], message: error.stack };
    }
    verdicts.push(verdict);
  }
  return verdicts;
}

/** Runs the original only once, and a migration not again when another mode or round has already shown it equal. */
function comparerOf(program) {
  let original;
  const equal = new Map();
  return async (files, assumptions) => {
    const key = JSON.stringify(files);
    const result =
      equal.get(key) ?? (await compareBehaviour(program, files, assumptions, (original ??= observe(program))));
    if (!result.difference && result.excused.size === 0) equal.set(key, result);
    return result;
  };
}

async function examineRound(program, options, verdict, compare) {
  const { plan, changed, files } = migrate(program, verdict.files, options);
  const names = Object.keys(changed);
  Object.assign(verdict, { files, refusals: plan.refusals.map(({ code }) => code) });
  // Releases before assumptions existed list none.
  verdict.assumptions.push(...plan.changes.flatMap(({ assumptions = [] }) => assumptions));

  const [assumption] = verdict.assumptions;
  if (options.strict && assumption) {
    return { kind: "assumes", sign: assumption.name, message: `${assumption.name} of ${assumption.callee}` };
  }
  if (names.length > 0) {
    verdict.isChanged = true;
    const trespass = names.find((name) => name in program.files && !program.rewritable.includes(name));
    if (trespass) return { kind: "read-only-edit", message: trespass };

    const { patterns, isExhaustive, excused, difference } = await compare(files, verdict.assumptions);
    verdict.patterns += patterns;
    verdict.excused.push(...excused);
    verdict.isExhaustive = isExhaustive;
    if (difference) return { kind: "behaviour", sign: signOf(difference), message: describe(difference), difference };

    const lost = names.map((name) => lostComment(program.files[name] ?? "", files[name])).find(Boolean);
    if (lost) return { kind: "comment-lost", message: lost };

    const again = migrate(program, files, options);
    if (again.plan.files.length > 0) {
      return { kind: "second-run", message: `changes ${Object.keys(again.changed).join(", ")}`, again: again.changed };
    }
  }
  if (plan.unparsed.length > 0) return { kind: "unparsed", message: plan.unparsed[0].message };
  const fault = plan.refusals.find(({ kind }) => kind === "tool-fault");
  return (
    fault && {
      kind: "tool-fault",
      sign: withoutNames(fault.cause),
      message: `${fault.code} in ${fault.name}: ${fault.cause}`,
    }
  );
}

const withoutNames = (cause) => cause.replace(/`[^`]*`|\d+/g, "_");

/** Every generated comment has a text of its own, so no parser is needed to miss one. */
function lostComment(before, after) {
  const commentsOf = (text) => text.match(/(?<=\/[/*] )note \d+|(?<=\* )Does \w+/g) ?? [];
  return commentsOf(before).find((comment) => !after.includes(comment));
}

/** The kinds of the two lines that differ, such as `answer -> crash`. Failures with one sign tend to have one cause. */
const signOf = ({ line, before, after }) =>
  [before, after].map((trace) => /[a-z]+/.exec(trace[line] ?? "nothing")[0].replace(/^at$/, "log")).join(" -> ");

const describe = ({ pattern, line, before, after }) =>
  `under ${JSON.stringify(pattern)}, trace line ${line + 1}\n  was: ${before[line]}\n  is:  ${after[line]}`;
