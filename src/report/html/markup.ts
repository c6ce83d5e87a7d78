import { printableLines } from "../printable.js";

/** Text that is already HTML. Everything else is escaped on its way into a page. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Part = Markup | string | number | undefined | false | readonly Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (part === undefined || part === false) return "";
  if (typeof part === "object") return part.map(render).join("");
  return printableLines(String(part)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(literals.reduce((source, literal, index) => source + render(parts[index - 1]) + literal));
}
