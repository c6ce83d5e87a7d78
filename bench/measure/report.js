import { printTable } from "../table.js";

const FAULTS_SHOWN = 10;

export const sumOf = (results, figure) => results.reduce((sum, result) => sum + figure(result), 0);

/** The columns of one project or of several. Shares are means, so that a large project does not drown the rest. */
function columnsOf(results) {
  const total = (key) => sumOf(results, (result) => result[key]);
  const share = (key) =>
    `${Math.round(sumOf(results, (result) => (100 * result[key]) / result.callbacks) / results.length)}%`;
  const blemishes = sumOf(results, (result) => result.blemishes.length);
  return {
    "Callbacks removed": `${total("removed")} of ${total("callbacks")}`,
    Reach: share("removed"),
    "Clean reach": share("removedCleanly"),
    Blemishes: blemishes,
    "Per 100 removed": total("removed") > 0 ? Math.round((100 * blemishes) / total("removed")) : "-",
    Bridges: total("bridges"),
    Lines: `${total("lines")} to ${total("lines") + total("addedLines")}`,
  };
}

/** Prints the table, the blemishes by kind, and the faults. `ownColumns(results)` gives those of the section. */
export function reportMigrations(results, ownColumns = () => ({})) {
  const rowOf = (name, some) => ({ Project: name, ...ownColumns(some), ...columnsOf(some) });
  const rows = results.map((result) => rowOf(result.name, [result]));
  printTable(results.length > 1 ? [...rows, rowOf("All", results)] : rows);

  const kinds = results.flatMap(({ blemishes }) => blemishes).sort();
  const counts = [...new Set(kinds)].map((kind) => `\`${kind}\` ${kinds.filter((each) => each === kind).length}`);
  if (counts.length > 0) console.log(`\nBlemishes by kind: ${counts.join(", ")}.`);

  for (const { name, faults } of results.filter((result) => result.faults.length > 0)) {
    console.log(["", ...faults.slice(0, FAULTS_SHOWN).map((fault) => `${name}: ${fault}`)].join("\n"));
    process.exitCode = 1;
  }
}
