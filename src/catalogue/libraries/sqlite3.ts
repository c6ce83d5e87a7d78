import { emitter, factory, members, namespace, oneShot, repeats, valueFirst } from "../entries.js";
import type { Library, Shape } from "../types.js";

const queries = (returns: string): Shape => ({
  ...emitter(returns),
  // `this.lastID` and `this.changes`.
  run: oneShot(0, { resultOnThis: true, returns }),
  // No result at all when there is no row.
  get: oneShot("varies", { returns }),
  all: oneShot(1, { returns, yieldsArray: true }),
  map: oneShot(1, { returns }),
  each: repeats(returns),
});

export const sqlite3: Library = {
  versions: "5",
  shapes: {
    module: { verbose: factory("module"), Database: factory("Database"), cached: namespace("Cache") },
    Cache: { Database: factory("Database") },
    Database: {
      ...queries("Database"),
      ...members("close exec", oneShot(0, { returns: "Database" })),
      prepare: oneShot(0, { resultOnThis: true, returns: "Statement" }),
      // The scheduling mode lasts only while the function runs synchronously.
      ...members("parallelize serialize", valueFirst("Database")),
    },
    Statement: {
      ...queries("Statement"),
      ...members("bind reset", oneShot(0, { returns: "Statement" })),
      finalize: oneShot(0, { returns: "Database" }),
    },
  },
};
