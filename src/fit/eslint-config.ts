// The edition of JavaScript that ESLint is told to parse. A configuration is read, never run.
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import type { Workspace } from "../model/engine-io.js";
import { forEachChild, K, propertyName, stringValue, ts } from "../syntax/nodes.js";
import { manifestIn } from "./project-files.js";

const FLAT_NAMES = ["js", "mjs", "cjs", "ts", "mts", "cts"].map((extension) => `eslint.config.${extension}`);
const LEGACY_NAMES = [".js", ".cjs", ".yaml", ".yml", ".json", ""].map((extension) => `.eslintrc${extension}`);

/** A key at any depth, with its value if that is a literal. */
type Setting = [key: string, value: unknown];

export interface EslintEdition {
  path: string;
  year: number;
  /** How the file says so. */
  setting: string;
}

/** `folders` run from a file's own outwards. Undefined when there is no limit, or it cannot be known. */
export function eslintEdition(workspace: Workspace, folders: readonly string[]): EslintEdition | undefined {
  let outermost: string | undefined;
  for (const folder of folders) {
    const config = configIn(workspace, folder);
    if (!config) continue;
    const { path, settings } = config;
    if (settings.some(([key, value]) => key === "parser" && value !== "espree")) return undefined;
    const editions = settings.flatMap((setting) => editionOf(setting) ?? []).sort((a, b) => b.year - a.year);
    const stated = editions.find(({ setting }) => setting.startsWith("ecmaVersion"));
    if (stated) return { path, ...stated };
    const isShared = ([key, value]: Setting): boolean => key === "extends" && !String(value).startsWith("eslint:");
    if (FLAT_NAMES.includes(basename(path)) || settings.some(isShared)) return undefined;
    if (editions.length > 0) return { path, ...editions[0] };
    outermost = path;
    if (settings.some(([key, value]) => key === "root" && value === true)) break;
  }
  return outermost === undefined
    ? undefined
    : { path: outermost, year: 2009, setting: "no ecmaVersion, which means 5" };
}

function editionOf([key, value]: Setting): Omit<EslintEdition, "path"> | undefined {
  const yearOf = (edition: number): number => (edition <= 5 ? 2009 : edition < 2015 ? edition + 2009 : edition);
  if (key === "ecmaVersion")
    return { year: yearOf(Number(value) || Infinity), setting: `ecmaVersion ${String(value)}` };
  const edition = value === true ? /^es(6|20\d\d)$/.exec(key)?.[1] : undefined;
  return edition === undefined ? undefined : { year: yearOf(Number(edition)), setting: `env.${key}` };
}

function configIn(workspace: Workspace, folder: string): { path: string; settings: Setting[] } | undefined {
  for (const name of [...FLAT_NAMES, ...LEGACY_NAMES]) {
    const path = join(folder, name);
    const text = workspace.reader.readText(path);
    if (text === undefined) continue;
    if (/\.[cm]?[jt]s$/.test(name)) return { path, settings: settingsInCode(text) };
    return { path, settings: /^\s*[{/]/.test(text) ? settingsInCode(`(${text}\n)`) : settingsInYaml(text) };
  }
  const inManifest = manifestIn(workspace, folder)?.eslintConfig;
  return inManifest ? { path: join(folder, "package.json"), settings: settingsIn(inManifest) } : undefined;
}

function settingsIn(data: unknown, listKey?: string): Setting[] {
  if (typeof data !== "object" || !data) return listKey === undefined ? [] : [[listKey, data]];
  return Object.entries(data).flatMap(([key, value]) => settingsIn(value, Array.isArray(data) ? listKey : key));
}

function settingsInYaml(text: string): Setting[] {
  const yaml = createRequire(import.meta.url)("yaml") as typeof import("yaml");
  try {
    return settingsIn(yaml.parse(text, { logLevel: "error" }));
  } catch {
    // ESLint itself reports a broken file. Here it only means that nothing is known.
    return [["extends", undefined]];
  }
}

function settingsInCode(text: string): Setting[] {
  const settings: Setting[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isPropertyAssignment(node)) {
      const values = ts.isArrayLiteralExpression(node.initializer) ? node.initializer.elements : [node.initializer];
      for (const value of values) settings.push([propertyName(node.name) ?? "", literalOf(value)]);
    }
    if (ts.isShorthandPropertyAssignment(node)) settings.push([node.name.text, undefined]);
    // What is merged in from elsewhere is as unknown as a shared configuration.
    if (ts.isSpreadAssignment(node) || ts.isCallExpression(node)) settings.push(["extends", undefined]);
    forEachChild(node, visit);
  };
  visit(ts.createSourceFile("config.ts", text, ts.ScriptTarget.Latest));
  return settings;
}

function literalOf(node: ts.Expression): unknown {
  return node.kind === K.TrueKeyword || (ts.isNumericLiteral(node) ? Number(node.text) : stringValue(node));
}
