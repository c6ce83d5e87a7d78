/** All that a plan says about code that it left or repaired, one line each, in source order. */
export function describeReasons(plan) {
  const entries = [
    ...plan.refusals.map(({ location, kind, code, name }) => [location, `refusal ${code} (${kind}) ${name}`]),
    ...plan.findings.map(({ location, code }) => [location, `finding ${code}`]),
    ...plan.changes.flatMap(({ repairs }) => repairs.map(({ location, code }) => [location, `repair ${code}`])),
    ...plan.detections.map(({ location, subject, name, verdict, code }) => [
      location,
      [subject, name, verdict, code].filter(Boolean).join(" "),
    ]),
    ...plan.unparsed.map(({ location }) => [location, "unparsed"]),
  ];
  return entries
    .sort(([a], [b]) => a.file.localeCompare(b.file, "en") || a.line - b.line || a.column - b.column)
    .map(([{ file, line, column }, text]) => `${file}:${line}:${column} ${text}\n`)
    .join("");
}
