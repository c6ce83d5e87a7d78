import type { Location } from "../../model/verdicts.js";
import { meaningOf } from "../glossary.js";
import { place } from "../wording.js";
import { markup, type Markup } from "./markup.js";

/** Messages put code between backticks. */
export function prose(text: string): Markup {
  return markup`${text.split(/`([^`\n]+)`/).map((part, index) => (index % 2 === 1 ? markup`<code>${part}</code>` : part))}`;
}

/** A word that `uncallback explain` knows, with its meaning as the tooltip. */
export function term(word: string, style = ""): Markup {
  return markup`<span class="term ${style}" title="${meaningOf(word)}">${word}</span>`;
}

export function at(location: Location | undefined): Markup | undefined {
  return location && markup`<span class="place">${place(location)}</span>`;
}
