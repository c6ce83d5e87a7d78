import { fileURLToPath } from "node:url";

export const installedFolder = (name) => fileURLToPath(new URL(`../../node_modules/${name}`, import.meta.url));

/** The names under which each major version of `async` is installed. */
export const ASYNC_BY_MAJOR = ["async0", "async1", "async2", "async"];
