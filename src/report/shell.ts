/** Quoted, where it has to be, for the shell of this system. */
export function shellWord(word: string): string {
  if (/^[\w./:,+-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
