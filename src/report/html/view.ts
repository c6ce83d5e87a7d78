// The frame that every tab shares: a list of groups at the side, and entries that can be filtered.
import { markup, type Markup } from "./markup.js";

export interface Entry {
  /** What the filter searches. */
  terms: (string | undefined)[];
  /** What a link from another tab can narrow to. */
  keys?: string[];
  classes?: string;
  attributes?: Markup;
  content: Markup;
}

export interface Group {
  name: string;
  /** Beside the name, which stays in view. */
  label?: string;
  introduction?: Markup;
  entries: Entry[];
}

export interface View {
  id: string;
  title: string;
  /** The name for all its groups together. */
  everything: string;
  /** Classes of entries to choose among. */
  kinds?: string[];
  groups: Group[];
}

const COUNT = markup`<span class="count"></span>`;

export function tab({ id, title }: View): Markup {
  return markup`<button data-tab="${id}">${title} ${COUNT}</button>`;
}

/** Opens another tab, narrowed to the entries that have the key. */
export function link(view: string, key: string, text: string): Markup {
  return markup`<button class="link" data-opens="${view}" data-focus="${key}">${text}</button>`;
}

function entry({ terms, keys, classes, attributes, content }: Entry): Markup {
  const keyList = keys?.length ? markup` data-keys="${keys.join("\n")}"` : undefined;
  return markup`<article class="entry ${classes}" data-terms="${[...new Set(terms)].join(" ")}"${keyList}${attributes}>${content}</article>\n`;
}

export function panel({ id, everything, kinds = [], groups }: View): Markup {
  const choices = kinds.map((kind) => markup`<button data-kind="${kind}">${kind || "all"} ${COUNT}</button>`);
  const links = groups.map(
    ({ name }, index) =>
      markup`<button data-group="${id}-${index}" title="${name}"><span class="name"><bdi>${name}</bdi></span><span class="assumed-count"></span>${COUNT}</button>\n`,
  );
  const sections = groups.map(
    ({ name, label, introduction, entries }, index) =>
      markup`<section class="group" id="${id}-${index}" data-name="${name}"><h2>${name} <small>${label}</small></h2>${introduction}${entries.map(entry)}</section>\n`,
  );
  return markup`<div class="view" id="${id}">
<nav aria-label="${everything}">${kinds.length > 0 && markup`<div class="kinds">${choices}</div>`}
<button data-group="all"><span class="name">${everything}</span>${COUNT}</button>${links}</nav>
<div class="groups"><p class="no-match" hidden>Nothing here matches the filter.</p>${sections}<button class="more" hidden></button><button class="next" hidden></button></div>
</div>\n`;
}
