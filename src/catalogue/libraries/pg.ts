import { emitter, factory, omitCallback, oneShot } from "../entries.js";
import type { Library } from "../types.js";

const promise = omitCallback(">=7");

/** Gives the client and the function that releases it. That function also comes with an error. */
const checkOut = oneShot(2, { resultsBesideError: true, yields: "Client" });

export const pg: Library = {
  versions: ">=6 <9",
  shapes: {
    module: { Client: factory("Client"), Pool: factory("Pool"), connect: checkOut },
    Client: {
      ...emitter("Client"),
      // The callback gets the client; in most versions the promise does not.
      connect: oneShot(1, { yields: "Client" }),
      // A shared config object keeps the callback of an earlier call, and a submittable is returned as it is.
      query: oneShot(1, { promise: { ...promise, needsOwnArgument: true } }),
      end: oneShot(0, { promise }),
    },
    Pool: {
      ...emitter("Pool"),
      connect: { ...checkOut, promise, secondResultIs: "release" },
      query: oneShot(1, { promise }),
      end: oneShot(0, { promise }),
    },
  },
};
