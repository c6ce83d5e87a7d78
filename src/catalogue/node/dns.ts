import { factory, members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

const QUERIES = `resolve resolve4 resolve6 resolveAny resolveCaa resolveCname resolveMx resolveNaptr resolveNs
  resolvePtr resolveSoa resolveSrv resolveTxt reverse`;

export const dns: Library = {
  builtIn: true,
  shapes: {
    module: {
      ...members(QUERIES, oneShot(1, { promise: { via: "promises" } })),
      // With `all` there is one result, an array, and `util.promisify` yields it bare.
      lookup: oneShot("varies", { promisifyKeys: ["address", "family"], exceptOption: "all" }),
      lookupService: oneShot(2, { promisifyKeys: ["hostname", "service"] }),
      Resolver: factory("Resolver"),
    },
    Resolver: members(QUERIES, oneShot(1)),
  },
};
