import { basename, dirname, resolve } from "node:path";
import type { PlanOptions, Source } from "../model/engine-io.js";
import { UncallbackError } from "../model/errors.js";
import type { TransformOptions, Verdicts } from "../model/migrate-api.js";
import { checkSourceOptions, toPlanOptions } from "./check-options.js";
import { createPlanner } from "../pipeline.js";
import { splitBom } from "../project/encoding.js";
import { MAX_FILE_MEGABYTES } from "../project/file-kinds.js";
import { isWithin } from "../project/paths.js";
import { diskReader, readerHiding } from "../project/reader.js";

export interface TransformSourceOptions extends TransformOptions {
  /** Its extension picks the language, and installed packages are looked up from its folder. Default: "source.js". */
  filename?: string;
}

export interface TransformSourceResult extends Verdicts {
  text: string;
  /** Set when `helper` names a file that has to be created or extended. The caller saves it. */
  helperFile?: { path: string; text: string };
}

function existingHelper({ helper }: PlanOptions, path: string): Source[] {
  if (helper === undefined || helper === "inline" || helper === path) return [];
  const text = diskReader.readText(helper);
  return text === undefined ? [] : [{ path: helper, text: splitBom(text).text, rewritable: true, namedAlone: true }];
}

/** Migrates the text of one file. No other file is seen, so all its exports count as public. */
export function transformSource(source: string, options: TransformSourceOptions = {}): TransformSourceResult {
  if (typeof source !== "string") throw new UncallbackError("usage", "transformSource takes the text as a string");
  checkSourceOptions(options);
  const { filename = "source.js" } = options;
  if (source.length > MAX_FILE_MEGABYTES * 2 ** 20) {
    throw new UncallbackError("file", `${filename}: larger than ${MAX_FILE_MEGABYTES} MB`);
  }
  const path = resolve(filename);
  const { bom, text } = splitBom(source);
  const isOwnManifest = (file: string): boolean => basename(file) === "package.json" && isWithin(dirname(file), path);
  const planOptions = toPlanOptions(options, process.cwd());
  const workspace = {
    root: dirname(path),
    cwd: process.cwd(),
    sources: [{ path, text, rewritable: true, namedAlone: true }, ...existingHelper(planOptions, path)],
    reader: readerHiding(options.filename === undefined ? () => true : isOwnManifest),
  };

  const { files, unparsed, ...verdicts } = createPlanner(workspace, planOptions).plan();
  if (unparsed.length > 0) {
    const [{ location, message }] = unparsed;
    throw new UncallbackError("unparsable", `${location.file}:${location.line}:${location.column}: ${message}`);
  }
  const helperFile = files.find((file) => file.path !== path);
  const migrated = files.find((file) => file.path === path)?.text ?? text;
  return { text: bom + migrated, ...(helperFile && { helperFile }), ...verdicts };
}
