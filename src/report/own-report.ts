export const REPORT_TITLE = "uncallback report";

/** An HTML report names every function and calls none, and it is often saved inside the project. */
export function isOwnReport(text: string): boolean {
  return text.slice(0, 1000).includes(`<title>${REPORT_TITLE}</title>`);
}
