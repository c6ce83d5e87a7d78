// The flags. Nothing here loads the compiler, so --help, --version and explain answer at once.
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { printableLines } from "../report/printable.js";
import { TRANSFORM_NAMES, type TransformName } from "../model/verdicts.js";
import { explain } from "./explain.js";

export interface Flags {
  write?: boolean;
  check?: boolean;
  transform?: TransformName[];
  public?: "keep" | "twins" | "break";
  strict?: boolean;
  once?: string[];
  many?: string[];
  helper?: string;
  verify?: string;
  verifyTimeout?: number;
  repair?: boolean;
  format?: "diff" | "json" | "html";
  output?: string;
  interactive?: boolean;
  reject?: string[];
  reviewed?: string;
  config: boolean;
  ignore?: string[];
  extensions?: string[];
  force?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

const EXAMPLES = `
Examples:
  uncallback lib                              show the diff, write nothing
  uncallback lib -t detect                    list each callback with a verdict
  uncallback lib --write --verify "npm test"  keep the changes that pass
  uncallback lib --write --interactive        choose change by change
  uncallback lib -o report.html               review a big migration
  uncallback lib --check                      fail CI if callbacks come back
  uncallback explain missing-return           what a word in a report means

Exit codes:
  0  done, even if some code was skipped
  1  --check found work, or the --verify command fails without the changes
  2  bad usage, or a file could not be read or written`;

function commaList(value: string, earlier: string[] = []): string[] {
  const items = value.split(",").map((item) => item.trim());
  return [...earlier, ...items.filter(Boolean)];
}

function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)("uncallback/package.json") as { version: string };
  const transforms = `${TRANSFORM_NAMES.join(", ")}; comma-separated or repeated (default: all but detect)`;
  const program = new Command("uncallback")
    .description("Rewrite Node-style callback code as async/await. Prints a diff and writes nothing, unless --write.")
    .usage("[options] [paths...]\n       uncallback explain [word]")
    .argument("[paths...]", 'files, folders or globs to rewrite (default: ".")')
    .option("-w, --write", "write the changes")
    .addOption(new Option("-d, --dry-run", "write nothing (the default); also --dry").conflicts("write"))
    .addOption(new Option("--dry").conflicts("write").hideHelp())
    .addOption(
      new Option("--check", "write nothing; exit 1 if anything would change").conflicts(["write", "interactive"]),
    )
    .option("-t, --transform <names>", transforms, commaList)
    .addOption(
      new Option(
        "--public <mode>",
        "public functions serve both styles (the default), gain a nameAsync twin, or return promises",
      ).choices(["keep", "twins", "break"]),
    )
    .option("--strict", "make only the changes that rest on no assumption")
    .option(
      "--once <callee>",
      "vouch that it calls back once, error first; * matches any part; may be repeated",
      repeated,
    )
    .option("--many <callee>", "never await it; may be repeated", repeated)
    .option("--helper <file|inline>", "where the helpers go (default: one file in each package)")
    .option("--repair", "also convert code whose callback bug has one evident fix")
    .addOption(new Option("--no-strict").hideHelp())
    .addOption(new Option("--no-repair").hideHelp())
    .option("--verify <command>", "with --write: run the command, and take back the changes that make it fail")
    .option("--verify-timeout <seconds>", "time limit of one run (default: 3 times the first run, plus 10)", Number)
    .option("-i, --interactive", "accept or reject change by change")
    .option("--reject <id>", "leave this change out; may be repeated", repeated)
    .option("--reviewed <code>", "make only the changes that were accepted in an HTML report, which gives the code")
    .addOption(
      new Option("--format <format>", "what to print (default: diff, or as the --output file ends)").choices([
        "diff",
        "json",
        "html",
      ]),
    )
    .option("-o, --output <file>", "print it to this file instead of stdout")
    .option("--ignore <glob>", "read these files but do not rewrite them; may be repeated", repeated)
    .option("--extensions <list>", "rewrite only files with these extensions, such as js,mjs", commaList)
    .option("--no-config", "read neither uncallback.config.json nor the key in package.json")
    .option("--force", "write even over uncommitted changes")
    .addOption(new Option("--quiet", "print only errors to stderr").conflicts("verbose"))
    .option("--verbose", "list every change, refusal and callback bug")
    .version(version, "-v, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .addHelpText("after", EXAMPLES)
    .showHelpAfterError("Run uncallback --help for the options.")
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .exitOverride()
    .action(async (paths: string[], flags: Flags) => {
      const { run } = await import("./run.js");
      await run(paths, flags);
    });

  program
    .command("explain")
    .description("say what a word in a report means; without one, list them all")
    .argument("[word]")
    .action((word?: string) => void process.stdout.write(explain(word)));
  return program;
}
