// The tree as text, for following what each pass does.
import { fileOf } from "../syntax/file.js";
import { type Code, type Expression, isNode, isVariable, joined, standsFor } from "../tree/code.js";
import { codeOf, listsOf, type Statement } from "../tree/tree.js";

const LINE_BREAK = /\s*\n\s*/g;

export function dumpCode(code: Code, margin = ""): string {
  if (typeof code === "string") return code;
  if (Array.isArray(code)) return code.map((each: Code) => dumpCode(each, margin)).join("");
  if (isVariable(code)) return code.name;
  if (isNode(code)) return code.pos < 0 ? dumpCode(standsFor(code)) : code.getText().replace(LINE_BREAK, " ");
  const part = code as Expression;
  const inner = (each: Code): string => dumpCode(each, margin);
  switch (part.kind) {
    case "slice":
      return fileOf(part.from).text.slice(part.pos, part.end).replace(LINE_BREAK, " ");
    case "need":
      return `<${"promisified" in part ? inner(part.promisified) : Object.values(part).slice(1).join(" ").trim()}>`;
    case "layout":
      return part.brackets[0] + inner(joined(part.items)) + part.brackets[1];
    case "step":
      return `<step ${part.spelling?.how ?? "unspelled"} ${inner(part.spelling?.code ?? part.site.callee)}>`;
    case "await":
      return `await ${inner(part.value)}`;
    case "adapter":
      return `<adapter ${part.face.delivery} ${inner(part.work)}>`;
    case "started":
      return `<started ${inner(part.work)}>`;
    case "closure":
      return `${part.isAsync ? "async " : ""}closure${dumpList(part.body, `${margin}  `)}`;
  }
}

function dumpList(list: readonly Statement[], margin: string): string {
  return list
    .map((statement) => {
      const own =
        statement.kind === "declare"
          ? joined([...statement.variables, statement.value ?? []])
          : joined([codeOf(statement)].flat(), " ");
      const lists = listsOf(statement)
        .filter((inner) => inner.length > 0)
        .map((inner) => dumpList(inner, `${margin}  `));
      return `\n${margin}${statement.kind} ${dumpCode(own, margin)}${lists.join(`\n${margin}--`)}`;
    })
    .join("");
}
