/** Prints rows of equal keys as a Markdown table, ready for the docs. */
export function printTable(rows) {
  const cells = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const [head, ...body] = cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  for (const row of [head, widths.map((width) => "-".repeat(width)), ...body]) console.log(`| ${row.join(" | ")} |`);
}
