import { emitter, factory, members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

export const request: Library = {
  versions: "2",
  shapes: {
    module: {
      ...members("() del delete get head options patch post put", oneShot(2, { returns: "Request" })),
      ...members("defaults forever", factory("module")),
    },
    Request: emitter("Request"),
  },
};
