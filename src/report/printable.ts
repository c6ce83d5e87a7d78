// Source text, file names and test output are shown, never obeyed: a terminal would act on these characters.
const CONTROLS = /(?![\t\n])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu;

function escape(character: string): string {
  const code = character.charCodeAt(0);
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
}

export function printableLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(CONTROLS, escape);
}

export function printable(text: string): string {
  return text.replace(CONTROLS, escape).replaceAll("\n", "\\n");
}

/** JSON.stringify escapes only the controls below the space. */
export function printableJson(json: string): string {
  return json.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
