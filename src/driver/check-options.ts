// Checks options once, for the command line and for callers without types alike.
import { resolve } from "node:path";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions, TransformOptions } from "../model/migrate-api.js";
import { TRANSFORM_NAMES } from "../model/verdicts.js";
import type { PlanOptions } from "../model/engine-io.js";
import { isDeclarationFile } from "../project/file-kinds.js";

const PUBLIC_MODES = ["keep", "twins", "break"];
const REWRITING_TRANSFORMS = TRANSFORM_NAMES.filter((name) => name !== "detect");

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

function helperPlace(helper: unknown, cwd: string): string | undefined {
  if (helper === undefined || helper === "inline") return helper;
  const isScript = typeof helper === "string" && /\.[cm]?[jt]s$/.test(helper) && !isDeclarationFile(helper);
  demand(isScript, `helper must be "inline" or a file such as lib/callbacks.js, not ${JSON.stringify(helper)}`);
  return resolve(cwd, helper as string);
}

export function toPlanOptions(options: TransformOptions, cwd: string): PlanOptions {
  const { transforms = REWRITING_TRANSFORMS, public: publicApi = "keep", repair = false } = options;
  const { strict = false, once = [], many = [] } = options;
  demandList("transforms", transforms);
  for (const name of transforms) {
    demand(TRANSFORM_NAMES.includes(name), `unknown transform "${name}"; choose from ${TRANSFORM_NAMES.join(", ")}`);
  }
  demand(PUBLIC_MODES.includes(publicApi), `public must be "keep", "twins" or "break", not "${publicApi}"`);
  demandBoolean("repair", repair);
  demandBoolean("strict", strict);
  if (once?.length !== 0) demandList("once", once);
  if (many?.length !== 0) demandList("many", many);
  const contested = once.find((callee) => many.includes(callee));
  demand(contested === undefined, `"${contested}" is given as both once and many`);
  return {
    transforms: TRANSFORM_NAMES.filter((name) => transforms.includes(name)),
    public: publicApi,
    repair,
    strict,
    once,
    many,
    helper: helperPlace(options.helper, cwd),
  };
}

export function checkMigrateOptions(options: MigrateOptions): void {
  const isObject = typeof options === "object" && options !== null && !Array.isArray(options);
  demand(isObject, "migrate takes an object, such as { paths: ['lib'] }");
  const { verify, verifyTimeout } = options;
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
