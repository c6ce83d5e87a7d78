export { UncallbackError } from "./model/errors.js";
export { migrate } from "./driver/migrate.js";
export { transformSource } from "./driver/transform-source.js";

export type { MigrateOptions, MigrateResult } from "./model/migrate-api.js";
export type {
  Assumption,
  Blocker,
  Change,
  Detection,
  Finding,
  Location,
  Refusal,
  TransformName,
} from "./model/verdicts.js";
export type { TransformSourceOptions, TransformSourceResult } from "./driver/transform-source.js";
