// Finds the script blocks of a Vue or Svelte component.

export interface Block {
  /** From the start of its first line of code to the end of its last. */
  start: number;
  end: number;
  language: string;
  /** Runs for each instance and is seen by the markup: Vue's `setup`, and Svelte's unless it is marked `module`. */
  isPerInstance: boolean;
}

export interface Scripts {
  blocks: Block[];
  /** There are scripts in another language, or inside the markup. */
  hasOthers: boolean;
}

const LANGUAGES = new Map([
  ...["js", "jsx", "javascript", "babel", "module"].map((name) => [name, "js"] as const),
  ...["ts", "typescript"].map((name) => [name, "ts"] as const),
  ["tsx", "tsx"],
]);

const ATTRIBUTE = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

export function isComponent(path: string): boolean {
  return /\.(vue|svelte)$/i.test(path);
}

export function scriptsIn(path: string, text: string): Scripts {
  const isVue = /\.vue$/i.test(path);
  const scripts: Scripts = { blocks: [], hasOthers: false };
  const tags = /<!--|<(\/?)(script|style|template|svelte:head)(?=[\s/>])((?:"[^"]*"|'[^']*'|[^"'<>])*)>/g;
  let depth = 0;
  let previousEnd = 0;
  for (let tag = tags.exec(text); tag; tag = tags.exec(text)) {
    const [whole, closing, name, attributes] = tag;
    if (whole !== "<!--" && (closing || attributes.endsWith("/") || name === "template" || name === "svelte:head")) {
      if (!attributes.endsWith("/")) depth = Math.max(0, depth + (closing ? -1 : 1));
      continue;
    }
    const start = tags.lastIndex;
    const end = text.indexOf(name ? `</${name}` : "-->", start);
    if (end === -1) return { ...scripts, hasOthers: scripts.hasOthers || name === "script" };
    // Svelte's markup has no wrapper, so a script inside an element is told by its indentation.
    const isAtMargin = /[\r\n]/.test(text[tag.index - 1]) || text.slice(previousEnd, tag.index).trim() === "";
    tags.lastIndex = previousEnd = text.indexOf(">", end) + 1 || text.length;
    if (name !== "script" || text.slice(start, end).trim() === "") continue;
    const block = depth === 0 && (isVue || isAtMargin) ? blockOf(text, start, end, attributes, isVue) : undefined;
    if (block) scripts.blocks.push(block);
    else scripts.hasOthers = true;
  }
  return scripts;
}

function blockOf(text: string, start: number, end: number, written: string, isVue: boolean): Block | undefined {
  const attributes = new Map([...written.matchAll(ATTRIBUTE)].map(([, name, ...values]) => [name, values.join("")]));
  const named = attributes.get("lang") ?? attributes.get("type")?.replace(/^\w+\//, "") ?? "js";
  const language = LANGUAGES.get(named.toLowerCase());
  if (!language) return undefined;
  const code = text.slice(start, end);
  const isModule = attributes.has("module") || attributes.get("context") === "module";
  return {
    start: start + blankLinesAtStart(code),
    end: start + code.trimEnd().length,
    language,
    isPerInstance: isVue ? attributes.has("setup") : !isModule,
  };
}

/** Their length. */
export function blankLinesAtStart(code: string): number {
  const blank = code.slice(0, code.length - code.trimStart().length);
  return Math.max(blank.lastIndexOf("\n"), blank.lastIndexOf("\r")) + 1;
}
