// Migrates the source of TypeScript projects, and type-checks it before and after. It is never built or run.
import { missingFrom } from "../../test/harness/missing-from.js";
import { installForReading, pristineFolder } from "../corpus/cache.js";
import { measureMigration } from "../measure/migration.js";
import { reportMigrations, sumOf } from "../measure/report.js";
import { typeErrors } from "../measure/type-errors.js";

export async function measureTypeScript({ typescript }) {
  const results = [];
  for (const entry of typescript) {
    await installForReading(entry);
    console.error(`migrating and checking ${entry.name}`);
    const before = typeErrors(pristineFolder(entry));
    results.push(await measureMigration(entry, { check: (folder) => compareErrors(before, typeErrors(folder)) }));
  }
  reportMigrations(results, (some) => ({
    "Type errors before": sumOf(some, ({ errorsBefore }) => errorsBefore),
    Gained: sumOf(some, ({ errorsGained }) => errorsGained),
  }));
}

function compareErrors(before, after) {
  const keysOf = (errors) => errors.map(({ key }) => key);
  const gained = missingFrom(keysOf(before), keysOf(after));
  // Nothing tells which of a file's errors with one code is the new one, so all of them are shown.
  const faults = after.filter(({ key }) => gained.includes(key)).map(({ text }) => text);
  return { errorsBefore: before.length, errorsGained: gained.length, faults };
}
