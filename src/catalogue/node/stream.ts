import { oneShot } from "../entries.js";
import type { Library } from "../types.js";

// `util.promisify` returns these same promise forms. They lose the call's own value: the last stream, the cleanup.
export const stream: Library = {
  builtIn: true,
  shapes: {
    module: {
      // The result is that of a last stage which is an async function, and otherwise an explicit `undefined`.
      pipeline: oneShot(1, { promise: { via: "promises" } }),
      finished: oneShot(0, { promise: { via: "promises" } }),
    },
  },
};
