import { UncallbackError } from "../model/errors.js";
import { nearest } from "../model/nearest.js";
import { GLOSSARY, lookUp, type Entry } from "../report/glossary.js";
import { groupBy } from "../model/group-by.js";

function listAll(): string {
  const width = Math.max(...GLOSSARY.map(({ word }) => word.length));
  const line = ({ word, meaning }: Entry): string => `${word.padEnd(width)}  ${meaning}\n`;
  return [...groupBy(GLOSSARY, ({ topic }) => topic)]
    .map(([topic, entries]) => `${topic}:\n${entries.map(line).sort().join("")}`)
    .join("\n");
}

function describe({ word, label, meaning, nextStep }: Entry): string {
  return `${word} (${label})\n\n${meaning}\n${nextStep ? `\nNext: ${nextStep}\n` : ""}`;
}

function similarTo(word: string): string[] {
  const known = [...new Set(GLOSSARY.map((entry) => entry.word))];
  const meant = nearest(word, known);
  const parts = word.toLowerCase().split(/[^a-z]+/);
  return meant ? [meant] : known.filter((each) => each.split("-").some((part) => parts.includes(part)));
}

export function explain(word: string | undefined): string {
  if (word === undefined) return listAll();
  const entries = lookUp(word.toLowerCase());
  if (entries.length > 0) return entries.map(describe).join("\n");
  const similar = similarTo(word);
  const hint = similar.length > 0 ? ` Did you mean ${similar.join(" or ")}?` : "";
  throw new UncallbackError("usage", `no report prints "${word}".${hint} \`uncallback explain\` lists all the words.`);
}
