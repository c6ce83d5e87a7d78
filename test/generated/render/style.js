// Turns unindented code into a file in someone's style.

function withComments(code, comments) {
  const rows = code.map((text) => ({ above: [], text, trailing: "" }));
  const open = rows.filter(({ text }) => text && !/^(\/\*\*| \*)/.test(text));
  comments.forEach(({ form, line, at }, number) => {
    const row = open[line % open.length];
    const gaps = [...row.text.matchAll(/, |\((?!\))|\) |return /g)].map((gap) => gap.index + gap[0].length);
    if (form === "above") row.above.push(`// note ${number}`);
    else if (form === "trailing" || gaps.length === 0) row.trailing ||= ` // note ${number}`;
    else {
      const gap = gaps[at % gaps.length];
      row.text = `${row.text.slice(0, gap)}/* note ${number} */ ${row.text.slice(gap)}`;
    }
  });
  return rows;
}

export function applyStyle(code, style, comments = []) {
  const rows = withComments((style.strict ? `'use strict';\n\n${code}` : code).split("\n"), comments);
  let depth = 0;
  const output = rows.flatMap(({ above, text, trailing }) => {
    const lead = above.map((comment) => style.indent.repeat(depth) + comment);
    if (/^[}\]]/.test(text)) depth--;
    const margin = text ? style.indent.repeat(depth) : "";
    if (/[{[]$/.test(text)) depth++;
    const statement = style.omitsSemicolons ? text.replace(/;$/, "").replace(/^\(function/, ";$&") : text;
    return [...lead, margin + statement + trailing];
  });
  const text = [...output, ""].join(style.crlf ? "\r\n" : "\n");
  return style.doubleQuotes ? text.replaceAll("'", '"') : text;
}
