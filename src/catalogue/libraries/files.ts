import { emitter, members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

// The promise-only majors of these three are other APIs: other exports, other order, other results.

export const glob: Library = {
  versions: ">=5 <9",
  shapes: { module: members("() glob", oneShot(1, { returns: "Glob" })), Glob: emitter("Glob") },
};

export const rimraf: Library = { versions: "2 || 3", shapes: { module: { "()": oneShot(0) } } };

export const mkdirp: Library = {
  versions: ">=0.3.5 <0.6",
  shapes: { module: members("() mkdirp mkdirP", oneShot(1, { resultsBesideError: true })) },
};
