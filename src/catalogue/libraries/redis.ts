import { emitter, factory, members, oneShot, repeats } from "../entries.js";
import type { Library } from "../types.js";

// Version 4 is another API, with other names and other replies.
export const redis: Library = {
  versions: ">=2.8 <4",
  shapes: {
    module: { createClient: factory("Client") },
    Client: {
      "*": oneShot(1),
      ...emitter("Client"),
      ...members("batch BATCH multi MULTI", factory("Multi")),
      duplicate: oneShot(1, { yields: "Client", returns: "Client" }),
    },
    Multi: {
      // A queued command calls back only after `exec`, so awaiting it would never end.
      "*": repeats("Multi"),
      ...members("exec EXEC exec_atomic execAtomic", oneShot(1)),
    },
  },
};
