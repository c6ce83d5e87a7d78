import { lostComments } from "../../harness/comments.js";
import { compareBehaviour } from "./compare.js";
import { migrate } from "./migrate.js";

/**
 * Migrates a program and returns a verdict, with a `failure` if anything is wrong.
 * Each of `rounds` lists the transforms of one run; `undefined` is the default run.
 */
export async function examine(program, rounds = [undefined]) {
  const verdict = { files: program.files, isChanged: false, refusals: [], patterns: 0, isExhaustive: true };
  try {
    for (const transforms of rounds) {
      verdict.failure = await examineRound(program, transforms, verdict);
      if (verdict.failure) break;
    }
  } catch (error) {
    verdict.failure = { kind: "exception", message: error.stack };
  }
  return verdict;
}

async function examineRound(program, transforms, verdict) {
  const { plan, changed, files } = migrate(program, verdict.files, transforms);
  const names = Object.keys(changed);
  Object.assign(verdict, { files, refusals: plan.refusals.map(({ code }) => code) });

  if (names.length > 0) {
    verdict.isChanged = true;
    const trespass = names.find((name) => program.readOnly.includes(name));
    if (trespass) return { kind: "read-only-edit", message: trespass };

    const { patterns, isExhaustive, difference } = await compareBehaviour(program, files);
    verdict.patterns += patterns;
    if (difference) return { kind: "behaviour", message: describe(difference), difference };
    verdict.isExhaustive &&= isExhaustive;

    const [lost] = lostComments(program.files, files);
    if (lost) return { kind: "comment-lost", message: lost };

    const again = migrate(program, files, transforms);
    if (again.plan.files.length > 0) {
      return { kind: "second-run", message: `changes ${Object.keys(again.changed).join(", ")}`, again: again.changed };
    }
  }
  if (plan.unparsed.length > 0) return { kind: "unparsed", message: plan.unparsed[0].message };
  const fault = plan.refusals.find(({ kind }) => kind === "tool-fault");
  return fault && { kind: "tool-fault", message: `${fault.code} in ${fault.name}: ${fault.cause}` };
}

const describe = ({ pattern, line, before, after }) =>
  `under ${JSON.stringify(pattern)}, trace line ${line + 1}\n  was: ${before[line]}\n  is:  ${after[line]}`;
