import { createHash } from "node:crypto";
import { resolve } from "node:path";
import type { MigrateResult } from "../../model/migrate-api.js";
import { diskReader } from "../../project/reader.js";
import { count } from "../wording.js";
import { SCRIPT, STYLE } from "./assets.js";
import { Markup, markup } from "./markup.js";
import { sections, type Excerpts } from "./sections.js";

const EXCERPT_LINES = 4;
const EXCERPT_WIDTH = 200;

/** Locations count lines in the text as it was read, which for a changed file may no longer be on disk. */
function excerpts({ files }: MigrateResult, cwd: string): Excerpts {
  const originals = new Map(files.map(({ file, before }) => [file, before]));
  const lines = new Map<string, string[] | undefined>();
  return ({ file, line }) => {
    if (!lines.has(file)) {
      lines.set(file, (originals.get(file) ?? diskReader.readText(resolve(cwd, file)))?.split(/\r\n?|\n/));
    }
    const shown = lines.get(file)?.slice(line - 1, line - 1 + EXCERPT_LINES);
    return shown?.map((text) => text.slice(0, EXCERPT_WIDTH)).join("\n");
  };
}

function state({ written, files, verification }: MigrateResult): string {
  const verified = verification ? ` ${verification.command} passes (${count(verification.runs, "run")}).` : "";
  if (written) return `These changes were written.${verified}`;
  return (files.length > 0 ? "A dry run: nothing was written." : "No file changes.") + verified;
}

export function renderHtml(result: MigrateResult, cwd: string): string {
  const { converted, skipped, changedFiles, files, findings } = result.totals;
  const tiles = Object.entries({
    converted,
    skipped,
    "files examined": files,
    "files changed or new": changedFiles,
    // Only `detect` looks for bugs, so a zero would promise too much.
    ...(findings > 0 && { "callback bugs": findings }),
  });
  // Escaping keeps source text inert; the policy also stops the page from running or fetching anything else.
  const scriptHash = createHash("sha256").update(SCRIPT).digest("base64");
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>uncallback report</title>
<style>${new Markup(STYLE)}</style>
<h1>uncallback report</h1>
<div class="muted">${state(result)}</div>
<div class="totals">${tiles.map(([label, value]) => markup`<div><b>${value}</b> ${label}</div>`)}</div>
<div class="search"><input id="filter" type="search" aria-label="Filter" placeholder="Filter by file, function or reason"></div>
<p id="no-match" hidden>Nothing matches the filter.</p>
${sections(result, excerpts(result, cwd))}
<script>${new Markup(SCRIPT)}</script>
</html>
`.source;
}
