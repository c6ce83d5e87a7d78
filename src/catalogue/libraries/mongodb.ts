import { emitter, factory, members, namespace, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library, Shape } from "../types.js";

const promise = omitCallback();
const operation = oneShot(1, { promise });
const list = oneShot(1, { promise, yieldsArray: true });
const until = (major: number, replacement?: string) =>
  oneShot(1, { promise: omitCallback(`<${major}`), ...(replacement && { replacement }) });

function driver(major: 2 | 3 | 4, versions: string): Library {
  /** Before version 4, a method that returns a handle also passes it to a callback, often at once. */
  const handle = (shape: string) =>
    major < 4 ? oneShot(1, { yields: shape, returns: shape, synchronous: true }) : factory(shape);
  const connect = oneShot(1, { promise, yields: major === 2 ? "Db" : "Client" });
  const close = oneShot("varies", { promise });

  const Collection: Shape = {
    ...members(
      `bulkWrite count countDocuments createIndex createIndexes deleteMany deleteOne distinct drop dropIndex dropIndexes
       estimatedDocumentCount findOne indexes indexExists indexInformation insertMany insertOne isCapped options rename
       replaceOne updateMany updateOne`,
      operation,
    ),
    // From version 6 these give the document instead of `{ value }`.
    ...members("findOneAndDelete findOneAndReplace findOneAndUpdate", until(6)),
    stats: until(6, "aggregate with $collStats"),
    insert: until(5, "insertOne or insertMany"),
    remove: until(5, "deleteOne or deleteMany"),
    update: until(5, "updateOne or updateMany"),
    ...(major < 4 && members("ensureIndex findAndModify findAndRemove save", operation)),
    find: handle("Cursor"),
    aggregate: handle("Cursor"),
    ...(major === 2 && {
      aggregate: oneShot(1, { returns: "Cursor" }),
      ...members("insert insertMany", oneShot(1, { promise, resultsBesideError: true })),
      // The promise resolves when a write fails with a partial result.
      bulkWrite: oneShot(1, { resultsBesideError: true }),
    }),
  };

  return {
    versions,
    ...(major === 4 && { withoutCallbacks: ">=5" }),
    shapes: {
      module: {
        MongoClient: namespace("MongoClient"),
        ...(major < 4 && { connect }),
        ...(major === 2 && { Db: factory("Db") }),
      },
      MongoClient: { "()": factory("Client"), connect },
      Client: { ...emitter("Client"), connect, ...(major > 2 && { close, db: factory("Db") }) },
      Db: {
        ...members("command createIndex dropCollection dropDatabase renameCollection stats", operation),
        createCollection: oneShot(1, { promise, yields: "Collection" }),
        collection: handle("Collection"),
        collections: { ...list, yields: "Collection" },
        admin: factory("Admin"),
        listCollections: factory("Cursor"),
        ...(major === 2 && { ...emitter("Db"), close, db: factory("Db"), open: oneShot(1, { promise, yields: "Db" }) }),
      },
      Admin: members("buildInfo command listDatabases ping serverInfo serverStatus", operation),
      Collection,
      Cursor: {
        ...emitter("Cursor"),
        ...members("count explain hasNext next", operation),
        toArray: list,
        close,
        ...members("batchSize collation filter hint limit maxTimeMS project skip sort", factory("Cursor")),
        ...members("each forEach", repeats()),
        map: repeats("Cursor"),
      },
    },
  };
}

// Version 5 has no callbacks. Code that still passes one was written for 4, and the promise form is what it needs.
export const mongodb = [driver(2, ">=2.2 <3"), driver(3, "3"), driver(4, ">=4 <7")];
