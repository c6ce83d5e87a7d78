import { CommanderError } from "commander";
import { causeOf, systemCode, UncallbackError, type ErrorCode } from "../model/errors.js";
import { printableLines } from "../report/printable.js";
import { saveCodeCache } from "../syntax/code-cache.js";
import { createProgram } from "./program.js";
import { colorsFor } from "./terminal.js";
import { tuneForStart } from "./tuning.js";

tuneForStart();

const EXIT_CODES: Partial<Record<ErrorCode, number>> = { "verify-failed": 1, interrupted: 130 };

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const isKnown = error instanceof UncallbackError;
  const fault = `a fault in uncallback; please report it:\n${error instanceof Error ? error.stack : String(error)}`;
  process.stderr.write(
    `${colorsFor(process.stderr).red("error:")} ${printableLines(isKnown ? error.message : fault)}\n`,
  );
  process.exitCode = (isKnown && EXIT_CODES[error.code]) || 2;
}

// A reader that has seen enough (`| head`) is no failure, and must not stop a write half way.
process.stdout.on("error", (error) => {
  if (systemCode(error) !== "EPIPE") fail(new UncallbackError("file", `cannot write the output: ${causeOf(error)}`));
});
process.stderr.on("error", () => {});

await createProgram().parseAsync().catch(fail);
saveCodeCache();
