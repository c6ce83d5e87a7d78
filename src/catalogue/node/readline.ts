import { emitter, factory, valueFirst } from "../entries.js";
import type { Library } from "../types.js";

export const readline: Library = {
  builtIn: true,
  shapes: {
    module: { createInterface: factory("Interface") },
    Interface: { ...emitter("Interface"), question: valueFirst() },
  },
};
