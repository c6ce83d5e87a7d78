export { UncallbackError } from "./errors.js";
export { migrate } from "./migrate.js";
export { transformSource } from "./transform-source.js";

export type { MigrateOptions, MigrateResult } from "./migration.js";
export type { Change, Detection, Finding, Location, Refusal, TransformName } from "./result.js";
export type { TransformSourceOptions, TransformSourceResult } from "./transform-source.js";
