import { realpathSync } from "node:fs";
import { absoluteAliases, withConfig, withoutIgnored } from "../config/apply.js";
import { findConfig } from "../config/find.js";
import { toChangedFile, type Draft } from "../write/draft.js";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { MigrateOptions, MigrateResult, SkippedFile, Verification } from "../model/migrate-api.js";
import { checkMigrateOptions, toPlanOptions } from "./check-options.js";
import { planWorkspaces } from "./plan-workspaces.js";
import { discover, type WorkspaceFiles } from "../project/discover.js";
import { SOURCE_EXTENSIONS } from "../project/file-kinds.js";
import { uncommittedFiles } from "../project/git-status.js";
import { relativePath } from "../project/paths.js";
import type { Selection } from "../project/targets.js";
import { narrow } from "./rejections.js";
import { verifyChanges } from "../verify/verify.js";
import { recoverBackups } from "../write/recover.js";
import { Transaction } from "../write/transaction.js";

function realFolder(cwd: string): string {
  try {
    return realpathSync(cwd);
  } catch (error) {
    throw new UncallbackError("usage", `${cwd}: ${causeOf(error)}`);
  }
}

function toSelection({ paths = ["."], ignore = [], extensions }: MigrateOptions, cwd: string): Selection {
  const dotted = extensions?.map((extension) => extension.replace(/^\*?\.?/, ".")) ?? SOURCE_EXTENSIONS;
  return { cwd, paths, ignore, extensions: dotted };
}

function guardWrite({ edits }: Draft, skipped: readonly SkippedFile[], cwd: string): void {
  const unreadable = skipped.filter(({ code }) => code === "unreadable");
  if (unreadable.length > 0) {
    const list = unreadable.map(({ location, message }) => `\n  ${location.file}: ${message}`).join("");
    const advice = "Make them readable, or use --force.";
    throw new UncallbackError("file", `nothing was written, because these may hold unseen callers:${list}\n${advice}`);
  }
  const uncommitted = uncommittedFiles(edits.filter(({ before }) => before !== null).map(({ path }) => path));
  if (uncommitted.length > 0) {
    const list = uncommitted.map((path) => `\n  ${relativePath(cwd, path)}`).join("");
    const advice = "Commit or stash them, or use --force. A file that git ignores or is told to skip counts too.";
    throw new UncallbackError(
      "uncommitted",
      `nothing was written, because of uncommitted changes in:${list}\n${advice}`,
    );
  }
}

/** Plans the migration of `paths`, and writes it if asked to. Prints nothing and never exits the process. */
export function migrate(given: MigrateOptions = {}): Promise<MigrateResult> {
  return migrateWith(given, () => {});
}

/** `prepare` is told what was found, before any of it is read. */
export async function migrateWith(
  given: MigrateOptions,
  prepare: (workspaces: readonly WorkspaceFiles[]) => void,
): Promise<MigrateResult> {
  checkMigrateOptions(given);
  const cwd = realFolder(given.cwd ?? process.cwd());
  const config = given.config === false ? undefined : findConfig(cwd, given.paths);
  const options = withConfig({ ...given, aliases: absoluteAliases(given.aliases, cwd, "aliases") }, config, cwd);
  const planOptions = { ...toPlanOptions(options, cwd), findings: true };
  const selection = toSelection(options, cwd);

  let found = discover(selection);
  const recovered = recoverBackups(found.workspaces, cwd, options);
  if (options.write && recovered.length > 0) found = discover(selection);

  prepare(found.workspaces);
  const planned = await planWorkspaces(withoutIgnored(found.workspaces, config), cwd, planOptions, options);
  const skipped = [...found.skipped, ...planned.skipped];
  let verification: Verification | undefined;

  if (options.write && !options.force && planned.draft.edits.length > 0) guardWrite(planned.draft, skipped, cwd);
  const narrowed = await narrow(planned.draft, planned.replan, options);
  let { draft } = narrowed;
  if (options.signal?.aborted) throw new UncallbackError("interrupted", "interrupted; nothing was written");

  if (options.write && draft.edits.length > 0) {
    options.onProgress?.({ phase: "write", message: `Writing ${draft.edits.length} files` });
    const transaction = new Transaction(cwd);
    try {
      const { verify: command } = options;
      if (command === undefined) transaction.apply(draft.edits);
      else
        ({ draft, verification } = await verifyChanges(draft, planned.replan, transaction, {
          ...options,
          command,
          cwd,
        }));
    } catch (error) {
      throw transaction.rollBack(error);
    }
    transaction.commit();
  }

  const { changes, refusals, blockers, findings, detections, notes, edits, unparsed } = draft;
  return {
    written: options.write === true && edits.length > 0,
    files: edits.map(toChangedFile),
    changes,
    refusals,
    blockers,
    findings,
    detections,
    notes: [...recovered, ...notes],
    skippedFiles: [...skipped, ...unparsed],
    fingerprint: narrowed.fingerprint,
    rejected: narrowed.rejected,
    ...(verification && { verification }),
    totals: {
      files: planned.fileCount,
      changedFiles: edits.length,
      converted: changes.length,
      skipped: refusals.length,
      findings: findings.length,
    },
  };
}
