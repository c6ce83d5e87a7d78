import jsTokens from "js-tokens";
import { markup, type Markup } from "./markup.js";

interface Token {
  type: string;
  value: string;
}

const KEYWORDS = new Set(
  `break case catch class const continue default delete do else export extends false finally for function if import in
  instanceof interface let new null of return static super switch this throw true try typeof undefined var void while
  yield`.split(/\s+/),
);

function styleOf({ type, value }: Token, next: Token | undefined): string | undefined {
  if (type === "IdentifierName") {
    const isLibrary = value === "async" && next?.value === ".";
    if (isLibrary) return undefined;
    if (value === "async" || value === "await") return "async";
    return KEYWORDS.has(value) ? "keyword" : undefined;
  }
  if (type.endsWith("Comment")) return "comment";
  return /Literal|Template/.test(type) ? "literal" : undefined;
}

function tokensOf(text: string): Token[] {
  try {
    return [...jsTokens(text)];
  } catch {
    // A token of megabytes overflows the tokeniser's regular expressions; colour is not worth failing for.
    return [{ type: "Invalid", value: text }];
  }
}

/** The whole file is tokenised, so that a hunk which starts inside a comment or template is still right. */
export function highlighter(text: string): (lineIndex: number) => Markup {
  const lines: Token[][] = [[]];
  for (const { type, value } of tokensOf(text.replaceAll("\r\n", "\n"))) {
    for (const [index, piece] of value.split("\n").entries()) {
      if (index > 0) lines.push([]);
      lines[lines.length - 1].push({ type, value: piece });
    }
  }
  const paint = (token: Token, index: number, line: Token[]): Markup | string => {
    const style = styleOf(token, line[index + 1]);
    return style ? markup`<span class="${style}">${token.value}</span>` : token.value;
  };
  const painted: Markup[] = [];
  return (lineIndex) => (painted[lineIndex] ??= markup`${lines[lineIndex].map(paint)}`);
}
