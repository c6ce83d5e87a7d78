// Checks the content of a configuration file against the schema that editors use too.
import { createRequire } from "node:module";
import { UncallbackError } from "../model/errors.js";
import { unknownOption } from "../model/nearest.js";
import type { TransformName } from "../model/verdicts.js";

export interface Settings {
  paths?: string[];
  transform?: TransformName[];
  public?: "keep" | "twins" | "break";
  strict?: boolean;
  once?: string[];
  many?: string[];
  helper?: string;
  repair?: boolean;
  aliases?: Record<string, string>;
  ignore?: string[];
  extensions?: string[];
  "verify-timeout"?: number;
  format?: "diff" | "json" | "html";
  check?: boolean;
  interactive?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

/** As much of JSON Schema as ours uses. */
interface Rule {
  type?: string | string[];
  enum?: unknown[];
  items?: Rule;
  minItems?: number;
  additionalProperties?: Rule;
}

/** Cloning a repository and running the tool in it must not write or run anything. */
const ONLY_AS_FLAGS = ["write", "force", "verify", "output"];
const COMMA_SEPARATED = ["transform", "extensions"];

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What the value should have been, when it is not. */
function unmet(value: unknown, rule: Rule): string | undefined {
  const unless = (holds: boolean, wanted: string): string | undefined => (holds ? undefined : wanted);
  const firstUnmet = (values: unknown[], each: Rule, lead: string): string | undefined => {
    const wanted = values.map((item) => unmet(item, each)).find(Boolean);
    return wanted && `${lead} ${wanted}`;
  };
  if (rule.enum) return unless(rule.enum.includes(value), `one of ${rule.enum.join(", ")}`);
  if (rule.items) {
    if (!Array.isArray(value)) return "a list";
    if (value.length < (rule.minItems ?? 0)) return "a list that is not empty";
    return firstUnmet(value, rule.items, "a list in which each is");
  }
  if (rule.additionalProperties) {
    if (!isRecord(value)) return "an object";
    return firstUnmet(Object.values(value), rule.additionalProperties, "an object in which each value is");
  }
  if (rule.type === "boolean") return unless(typeof value === "boolean", "true or false");
  if (rule.type === "number") return unless(typeof value === "number" && value > 0, "a number above 0");
  return unless(typeof value === "string" && value !== "", "a non-empty string");
}

function asList(key: string, text: string): string[] {
  return COMMA_SEPARATED.includes(key) ? text.split(",").map((item) => item.trim()) : [text];
}

export function toSettings(content: unknown, source: string): Settings {
  const problem = (text: string): Error => new UncallbackError("usage", `${source}: ${text}`);
  if (!isRecord(content)) throw problem("the configuration must be an object");
  const schema = createRequire(import.meta.url)("uncallback/config.schema.json") as { properties: object };
  const rules = new Map<string, Rule>(Object.entries(schema.properties));

  const entries = Object.entries(content).map(([key, given]) => {
    if (ONLY_AS_FLAGS.includes(key)) {
      throw problem(`"${key}" writes or runs something, so it can be given only as the flag --${key}`);
    }
    const rule = rules.get(key);
    if (!rule) throw problem(unknownOption(key, [...rules.keys()]));
    const value = rule.items && typeof given === "string" ? asList(key, given) : given;
    const wanted = unmet(value, rule);
    if (wanted) throw problem(`"${key}" must be ${wanted}, not ${JSON.stringify(given)}`);
    return [key, value];
  });
  return Object.fromEntries(entries) as Settings;
}
