// Prints a selection, and drops whatever fails the checks until the rest passes.
import type { Program } from "../analysis/program/program.js";
import { type Host, needsOf } from "../hosts/host.js";
import type { FileText, PlanOptions } from "../model/engine-io.js";
import { type Printed, printFile } from "../print/file.js";
import { HelperFiles } from "../print/helper-files.js";
import type { Choice, FileSelection, Restrictions } from "../select/choices.js";
import { ruleOut, type Selector } from "../select/selection.js";
import { type File, fileOf } from "../syntax/file.js";
import { append } from "../syntax/scopes.js";
import { effectsOf } from "../tree/effects.js";
import { Refused } from "../tree/refusal.js";

export interface Output {
  selections: Map<File, FileSelection>;
  choices: Choice[];
  files: FileText[];
}

export function produce(
  program: Program,
  selector: Selector,
  options: PlanOptions,
  only: ReadonlySet<string> | undefined,
): Output {
  const restrictions: Restrictions = { only, ruledOut: new Map() };
  for (;;) {
    const selections = selector.select(restrictions);
    const choices = [...selections.values()].flatMap((each) => each.choices);
    const byFile = new Map<File, Host[]>();
    for (const { host, file } of choices) {
      const elsewhere = [...host.rewrites, ...effectsOf(host.effects, "beside")].flatMap(({ node }) =>
        node ? fileOf(node) : [],
      );
      for (const each of new Set([file, ...elsewhere])) append(byFile, each, host);
    }
    const helpers = new HelperFiles(
      program,
      [
        ...new Set(
          choices.filter(({ host }) => needsOf(host).some((need) => "helper" in need)).map(({ file }) => file),
        ),
      ],
      options.helper,
    );
    const printed = new Map([...byFile].map(([file, hosts]) => [file, printSafely(file, hosts, program, helpers)]));
    const added = helpers.texts();

    const failures = new Map<Host, [Refused["code"], string]>();
    for (const { faults } of printed.values())
      for (const { hosts, message } of faults)
        for (const host of hosts) if (!failures.has(host)) failures.set(host, ["tool-fault", message]);
    const drafts = new Map([
      ...[...printed].map(([file, { draft }]) => [file.path, draft] as const),
      ...added.map(({ path, text }) => [path, text] as const),
    ]);
    for (const { path, position, message } of failures.size === 0
      ? program.types.problemsIn([...printed.keys()], drafts)
      : []) {
      const file = program.packages.fileAt(path);
      for (const host of suspects(file && printed.get(file)?.hostAt(position), file, choices))
        failures.set(host, ["type-check", message]);
    }
    if (failures.size === 0) {
      const files = [
        ...[...printed].map(([{ path }, { text }]) => ({ path, text })),
        ...added.filter((each) => each.isChanged).map(({ path, text }) => ({ path, text })),
      ];
      return { selections, choices, files };
    }
    for (const choice of choices) {
      const failure = failures.get(choice.host);
      if (failure) ruleOut(restrictions, choice, new Refused(failure[0], choice.root, failure[1]));
    }
  }
}

/** An error outside every change comes from a signature that changed, first suspected in its own file. */
function suspects(host: Host | undefined, file: File | undefined, choices: readonly Choice[]): Host[] {
  if (host) return [host];
  const signatures = choices.filter(({ way }) => !["region", "settlement", "chain", "bridge", "inline"].includes(way));
  const near = (list: readonly Choice[]): Choice[] => list.filter((choice) => choice.file === file);
  return [near(signatures), signatures, near(choices), choices]
    .find((list) => list.length > 0)!
    .map((choice) => choice.host);
}

function printSafely(file: File, hosts: Host[], program: Program, helpers: HelperFiles): Printed {
  const failed = (culprits: Host[], message: string): Printed => ({
    text: file.text,
    draft: file.text,
    faults: [{ message, hosts: culprits }],
    hostAt: () => undefined,
  });
  if (!file.rewritable || file.problem) return failed(hosts, "it needs an edit in a file that may not be rewritten");
  try {
    return printFile(file, hosts, program, helpers);
  } catch (error) {
    const half = hosts.length >> 1;
    const culprits =
      half === 0
        ? []
        : [hosts.slice(0, half), hosts.slice(half)].flatMap((part) =>
            printSafely(file, part, program, helpers).faults.flatMap((fault) => fault.hosts),
          );
    return failed(culprits.length > 0 ? culprits : hosts, error instanceof Error ? error.message : String(error));
  }
}
