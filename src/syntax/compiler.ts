// What `#compiler` loads at run time: the compiler that ts-morph bundles, without ts-morph's own wrappers and standard
// libraries, which take a third as long again to load. Its types are those of ts-morph.
import { createRequire } from "node:module";
import { requireCached } from "./code-cache.js";

const fromMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));

// The copy turns the compiler's getters into plain properties.
export const ts: unknown = { ...(requireCached(fromMorph.resolve("@ts-morph/common/dist/typescript.js")) as object) };
