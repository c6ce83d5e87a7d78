// The only differences beyond the accepted ones that a migration may make: those that it declared.

/** Callees that the engine cannot read, and that it therefore names in an assumption as they are written. */
const UNSEEN_CALLEE = /^(probe\.client|remote)\.\w+$/;

function declares(assumption, breach) {
  const isAboutAnother = breach.callee && UNSEEN_CALLEE.test(assumption.callee) && assumption.callee !== breach.callee;
  return assumption.name === breach.name && !isAboutAnother;
}

/**
 * The breach that excuses a difference at `line` of the trace, if any. The original run must have broken the assumption
 * by then, and a change must list it. A breach that `isOneLine` excuses only its own line.
 */
export const excuseAt = (line, breaches, assumptions) =>
  breaches.find(
    (breach) =>
      (breach.isOneLine ? breach.line === line : breach.line <= line) &&
      assumptions.some((assumption) => declares(assumption, breach)),
  );
