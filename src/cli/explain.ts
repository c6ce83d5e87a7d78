import { UncallbackError } from "../model/errors.js";
import { REASONS, type Reason } from "../model/reasons.js";
import type { RefusalKind } from "../model/verdicts.js";

const KINDS: Record<RefusalKind, string> = {
  unsafe: "converting would change behaviour",
  unsupported: "not supported yet",
  "user-bug": "a bug in the code",
  "tool-fault": "a fault of uncallback",
};

const reasons = new Map<string, Reason>(Object.entries(REASONS));

export function explain(code: string | undefined): string {
  const codes = [...reasons.keys()].sort();
  if (code === undefined) {
    const width = Math.max(...codes.map((each) => each.length));
    return codes.map((each) => `${each.padEnd(width)}  ${reasons.get(each)?.meaning}\n`).join("");
  }
  const reason = reasons.get(code);
  if (reason) return `${code} (${KINDS[reason.kind]})\n\n${reason.meaning}\n\nNext: ${reason.nextStep}\n`;

  const words = code.toLowerCase().split(/[^a-z]+/);
  const similar = codes.filter((each) => each.split("-").some((word) => words.includes(word)));
  const hint = similar.length > 0 ? ` Did you mean ${similar.join(" or ")}?` : "";
  throw new UncallbackError("usage", `unknown reason code "${code}".${hint} \`uncallback explain\` lists them all.`);
}
