import { emitter, factory, members, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library } from "../types.js";
import { LIST_COMMANDS, SUBSCRIBING_COMMANDS } from "./redis-commands.js";

const promise = omitCallback();

export const ioredis: Library = {
  versions: "4 || 5",
  shapes: {
    module: members("() Cluster createClient Redis", factory("Client")),
    Client: {
      "*": oneShot(1, { promise }),
      ...emitter("Client"),
      ...members(LIST_COMMANDS, oneShot(1, { promise, yieldsArray: true })),
      ...members(SUBSCRIBING_COMMANDS, repeats()),
      connect: oneShot("varies", { promise }),
      duplicate: factory("Client"),
      ...members("multi pipeline", factory("Pipeline")),
    },
    // A queued command calls back only after `exec`, so awaiting it would never end.
    Pipeline: { "*": repeats("Pipeline"), exec: oneShot(1, { promise }) },
  },
};
