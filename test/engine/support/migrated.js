// Migrating a scratch project through the library, and running it before and after.
import { expect } from "vitest";
import { migrate } from "../../../dist/src/index.js";
import { node, PRIVATE, project } from "../../driver/support/project.js";

/** What the program prints. It must end well. */
export function outputOf(folder, main = "main.js") {
  const { stdout, stderr, status } = node(folder, [main], { timeout: 60_000 });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Writes the migration of a new project, which is a private package unless `files` has a manifest. */
export async function migrated(files, options) {
  const folder = project({ ...PRIVATE, ...files });
  return { folder, ...(await writeMigration(folder, options)) };
}

/** The same, for a program that must print `output` both before and after. */
export async function migratedPrinting(output, files, { main, ...options } = {}) {
  const folder = project({ ...PRIVATE, ...files });
  expect(outputOf(folder, main), "output before").toBe(output);
  const result = await writeMigration(folder, options);
  expect(outputOf(folder, main), "output after").toBe(output);
  return { folder, ...result };
}

async function writeMigration(folder, options) {
  const result = await migrate({ cwd: folder, write: true, ...options });
  expect(result.refusals.filter(({ kind }) => kind === "tool-fault")).toEqual([]);
  return result;
}

export const codesByLine = (entries) => entries.map(({ code, location }) => [location.line, code]);
