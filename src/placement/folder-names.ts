// What a folder's name says of its use. A name only ever rules a place out, or ranks safe ones.
import { relativePath } from "../project/paths.js";

const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

export const SOURCE_ROOTS = words("src lib source sources libs app server");

/** Loaders and frameworks load every file in these. */
const LOADED_WHOLE = words(`
  migrations migration migrate seeds seeders upgrades updates patches routes routers pages api endpoints controllers
  models entities schemas resolvers middleware middlewares policies hooks plugins initializers boot bootstrap setup
  config configs tasks jobs cron commands events listeners subscribers handlers functions services helpers generators
  scripts bin locales views layouts components composables stores`);

const NOT_SHIPPED =
  /^(?:__\w+__|(?:tests?|specs?|e2e|cypress|features|fixtures|mocks|examples?|demos?|bench\w*)(?:[-_.].*)?|.*[-_.](?:tests?|specs?))$/;

/** What is in these is served or copied elsewhere, without the rest of the package. */
const TAKEN_ALONE = words(
  "public static assets www wwwroot htdocs client frontend browser templates blueprints vendor",
);

const BUILD_OUTPUT = words("dist build out coverage");

export function namesBetween(root: string, folder: string): string[] {
  return root === folder ? [] : relativePath(root, folder).toLowerCase().split("/");
}

export function isTakenAlone(name: string): boolean {
  return TAKEN_ALONE.has(name);
}

export function isNoPlaceForCode(name: string): boolean {
  return LOADED_WHOLE.has(name) || BUILD_OUTPUT.has(name) || NOT_SHIPPED.test(name) || name.startsWith(".");
}

/** A test, an example or a benchmark. */
export function isDevelopmentFile(root: string, path: string): boolean {
  return namesBetween(root, path.replace(/\.\w+$/, "")).some((name) => NOT_SHIPPED.test(name));
}
