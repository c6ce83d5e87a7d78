// Checks options once, for the command line and for callers without types alike.
import { resolve } from "node:path";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions, TransformOptions } from "../model/migrate-api.js";
import { TRANSFORM_NAMES } from "../model/verdicts.js";
import type { PlanOptions } from "../model/engine-io.js";
import { isDeclarationFile } from "../project/file-kinds.js";
import { isRecord } from "../config/settings.js";
import { unknownOption } from "../model/nearest.js";
import { REVIEW_CODE } from "./rejections.js";

const PUBLIC_MODES = ["keep", "twins", "break"];
const REWRITING_TRANSFORMS = TRANSFORM_NAMES.filter((name) => name !== "detect");

// As records, so that the compiler keeps them complete.
const TRANSFORM_OPTIONS: Record<keyof TransformOptions, true> = {
  transforms: true,
  public: true,
  strict: true,
  once: true,
  many: true,
  helper: true,
  repair: true,
};
const MIGRATE_OPTIONS: Record<keyof MigrateOptions, true> = {
  ...TRANSFORM_OPTIONS,
  paths: true,
  cwd: true,
  ignore: true,
  extensions: true,
  aliases: true,
  config: true,
  reject: true,
  reviewed: true,
  write: true,
  force: true,
  verify: true,
  verifyTimeout: true,
  review: true,
  onProgress: true,
  signal: true,
};

function demand(holds: boolean, message: string): void {
  if (!holds) throw new UncallbackError("usage", message);
}

function demandList(name: string, value: unknown): void {
  const isList = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "string" && item);
  demand(value === undefined || isList, `${name} must be a list of one or more non-empty strings`);
}

function demandBoolean(name: string, value: unknown): void {
  demand(value === undefined || typeof value === "boolean", `${name} must be true or false`);
}

function isHelperPlace(helper: unknown): boolean {
  if (typeof helper !== "string") return helper === undefined;
  return helper === "inline" || (/\.[cm]?[jt]s$/.test(helper) && !isDeclarationFile(helper));
}

function checkTransformOptions(options: TransformOptions): void {
  const { transforms, public: publicApi = "keep", once = [], many = [], helper } = options;
  demandList("transforms", transforms);
  for (const name of transforms ?? []) {
    demand(TRANSFORM_NAMES.includes(name), `unknown transform "${name}"; choose from ${TRANSFORM_NAMES.join(", ")}`);
  }
  demand(PUBLIC_MODES.includes(publicApi), `public must be "keep", "twins" or "break", not "${publicApi}"`);
  demandBoolean("repair", options.repair);
  demandBoolean("strict", options.strict);
  if (once?.length !== 0) demandList("once", once);
  if (many?.length !== 0) demandList("many", many);
  const contested = once.find((callee) => many.includes(callee));
  demand(contested === undefined, `"${contested}" is given as both once and many`);
  demand(isHelperPlace(helper), `helper must be "inline" or a file such as lib/callbacks.js, not "${helper}"`);
}

export function toPlanOptions(options: TransformOptions, cwd: string): PlanOptions {
  checkTransformOptions(options);
  const { transforms = REWRITING_TRANSFORMS, repair = false, strict = false, once = [], many = [], helper } = options;
  return {
    transforms: TRANSFORM_NAMES.filter((name) => transforms.includes(name)),
    public: options.public ?? "keep",
    repair,
    strict,
    once,
    many,
    helper: helper === undefined || helper === "inline" ? helper : resolve(cwd, helper),
  };
}

function demandKnown(options: unknown, known: object, complaint: string): void {
  demand(isRecord(options), complaint);
  const unknown = Object.keys(options as object).find((name) => !Object.hasOwn(known, name));
  if (unknown !== undefined) throw new UncallbackError("usage", unknownOption(unknown, Object.keys(known)));
}

export function checkSourceOptions(options: TransformOptions & { filename?: string }): void {
  const complaint = "transformSource takes its options as an object, such as { filename: 'a.ts' }";
  demandKnown(options, { ...TRANSFORM_OPTIONS, filename: true }, complaint);
  const { filename = "source.js" } = options;
  demand(typeof filename === "string" && filename !== "", "filename must be a non-empty string");
}

function checkReviewOptions({ reject, reviewed, review }: MigrateOptions): void {
  if (reject?.length !== 0) demandList("reject", reject);
  const isCode = reviewed === undefined || (typeof reviewed === "string" && REVIEW_CODE.test(reviewed));
  demand(isCode, `--reviewed takes the code from the command in an HTML report, not "${reviewed}"`);
  demand(review === undefined || typeof review === "function", "review must be a function");
}

export function checkMigrateOptions(options: MigrateOptions): void {
  demandKnown(options, MIGRATE_OPTIONS, "migrate takes an object, such as { paths: ['lib'] }");
  const { verify, verifyTimeout, aliases = {} } = options;
  checkTransformOptions(options);
  checkReviewOptions(options);
  const mapsToFolders = isRecord(aliases) && Object.values(aliases).every((to) => typeof to === "string" && to);
  demand(mapsToFolders, "aliases must map prefixes to folders, such as { '@lib': 'src/lib' }");
  demandBoolean("config", options.config);
  demandList("paths", options.paths);
  demandList("extensions", options.extensions);
  if (options.ignore?.length !== 0) demandList("ignore", options.ignore);
  demandBoolean("write", options.write);
  demandBoolean("force", options.force);
  if (verify !== undefined) {
    demand(typeof verify === "string" && verify.trim() !== "", 'verify needs a command, such as "npm test"');
    demand(options.write === true, "--verify needs --write: the command tests the files on disk");
  }
  if (verifyTimeout !== undefined) {
    demand(verify !== undefined, "--verify-timeout needs --verify");
    demand(Number.isFinite(verifyTimeout) && verifyTimeout > 0, "--verify-timeout must be a number of seconds above 0");
  }
}
