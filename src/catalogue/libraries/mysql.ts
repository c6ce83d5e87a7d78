import { emitter, factory, members, oneShot } from "../entries.js";
import type { Library, Shape } from "../types.js";

const driver = (versions: string, statements: Shape): Library => ({
  versions,
  shapes: {
    module: { createConnection: factory("Connection"), createPool: factory("Pool") },
    Connection: {
      ...emitter("Connection"),
      ...statements,
      ...members("beginTransaction changeUser commit connect end ping rollback", oneShot("varies")),
    },
    Pool: {
      ...emitter("Pool"),
      ...statements,
      getConnection: oneShot(1, { yields: "Connection" }),
      end: oneShot(0),
    },
    Query: emitter("Query"),
  },
});

// When one of several statements fails, the results of the earlier ones come with the error.
export const mysql = driver("2", { query: oneShot(2, { resultsBesideError: true, returns: "Query" }) });

// Its promise API is a separate wrapper object, and yields `[rows, fields]`. Earlier releases copy the error.
const promiseWrapper = { method: "promise", versions: ">=3.27" };

export const mysql2 = driver(
  "2 || 3",
  members("execute query", oneShot("varies", { promiseWrapper, resultsBesideError: true, returns: "Query" })),
);
