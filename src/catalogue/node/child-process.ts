import { emitter, factory, members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

export const childProcess: Library = {
  builtIn: true,
  shapes: {
    module: {
      ...members(
        "exec execFile",
        oneShot(2, { promisifyKeys: ["stdout", "stderr"], resultsBesideError: "on-error", returns: "ChildProcess" }),
      ),
      ...members("spawn fork", factory("ChildProcess")),
    },
    ChildProcess: emitter("ChildProcess"),
  },
};
