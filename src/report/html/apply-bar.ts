// The foot of the page, where ../browser/reject.ts keeps the command that applies the accepted changes.
import type { MigrateResult } from "../../model/migrate-api.js";
import { shellWord } from "../shell.js";
import { Markup, markup } from "./markup.js";

export interface ApplyBar {
  /** The place of each id among all that were planned, sorted, which is how `--reviewed` counts. */
  indexes: Map<string, number>;
  footer: Markup;
}

export function applyBar({ changes, rejected, verification, fingerprint }: MigrateResult, command: string): ApplyBar {
  const leftOut = [...rejected, ...(verification?.takenBack ?? [])].map(({ change }) => change.id);
  const ids = [...changes.map(({ id }) => id), ...leftOut].sort();
  const indexes = new Map(ids.map((id, index) => [id, index]));
  const plan = { command, fingerprint, ids: ids.map(shellWord), leftOut: leftOut.map((id) => indexes.get(id)) };
  const footer = markup`<footer>
<b id="tally"></b>
<span id="bulk"><button id="reject-shown"></button> <button id="accept-shown">Accept them</button></span>
<code id="command" title="Run it in the folder where the report was made"></code><button id="copy">Copy</button>
</footer>
<script type="application/json" id="plan">${new Markup(JSON.stringify(plan).replaceAll("<", "\\u003c"))}</script>`;
  return { indexes, footer };
}
