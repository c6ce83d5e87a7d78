export { runsInBrowser } from "./browser.js";
export type { Flavour } from "./module-system.js";
export { type HelperPlace, placeHelpers } from "./place-helpers.js";
export { specifierOf } from "./specifier.js";
