import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { MigrateResult } from "../../model/migrate-api.js";
import { removedCallbackCalls } from "../grouping.js";
import { REPORT_TITLE } from "../own-report.js";
import { count } from "../wording.js";
import { applyBar } from "./apply-bar.js";
import { changesView } from "./changes.js";
import { excerpts } from "./excerpt.js";
import { listViews } from "./lists.js";
import { Markup, markup } from "./markup.js";
import { STYLE } from "./style.js";
import { panel, tab } from "./view.js";

function browserScript(name: string): string {
  const manifest = createRequire(import.meta.url).resolve("uncallback/package.json");
  // A browser hashes the script with its line ends normalised.
  return readFileSync(join(manifest, `../dist/src/report/browser/${name}.js`), "utf8").replaceAll("\r\n", "\n");
}

function state({ written, files, totals, verification }: MigrateResult): Markup {
  const verified =
    verification && markup` <code>${verification.command}</code> passes (${count(verification.runs, "run")}).`;
  const read = `${count(totals.files, "file")} examined, ${totals.changedFiles} changed or new.`;
  const dryRun = files.length > 0 && " A dry run: nothing was written.";
  return markup`${read}${written ? " These changes were written." : dryRun}${verified}`;
}

function header(result: MigrateResult): Markup {
  const { converted, skipped, findings } = result.totals;
  const broken = removedCallbackCalls(result).length;
  const warning =
    broken > 0 &&
    markup`<p class="alarm">${count(broken, "call")} left with a callback that the installed library no longer takes (callbacks-removed).</p>`;
  return markup`<header><h1>uncallback</h1><p class="totals">${converted} converted, ${skipped} skipped, ${count(findings, "callback bug")}.</p><p class="muted">${state(result)}</p>${warning}</header>`;
}

/** `command` repeats the run that gave this result, in the folder `cwd`. */
export function renderHtml(result: MigrateResult, cwd: string, command: string): string {
  const bar = !result.written && result.changes.length > 0 ? applyBar(result, command) : undefined;
  const views = [changesView(result, bar?.indexes), ...listViews(result, excerpts(result.files, cwd))].filter(
    ({ groups }) => groups.length > 0,
  );
  const scripts = (bar ? ["browse", "reject"] : ["browse"]).map(browserScript);
  // Escaping keeps source text inert; the policy also stops the page from running or fetching anything else.
  const hashes = scripts.map((script) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`);
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src ${hashes.join(" ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${REPORT_TITLE}</title>
<style>${new Markup(STYLE)}</style>
${header(result)}
<div class="bar">${views.map(tab)}<span class="search"><button id="focus" hidden></button>
<input id="filter" type="search" aria-label="Filter" placeholder="Filter by file, function, callee, evidence or reason"></span></div>
<main>${views.map(panel)}</main>
${bar?.footer}
${scripts.map((script) => markup`<script type="module">${new Markup(script)}</script>`)}
</html>
`.source;
}
