import { emitter, factory, mapOneShots, members, namespace, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library, NotOneShot, Registration, Shape } from "../types.js";

const promise = omitCallback();

/** A query remembers what it will give, so there is a shape for each kind of result. */
const RESULTS = {
  Query: {},
  DocumentQuery: { yields: "Document" },
  ListQuery: { yields: "Document", yieldsArray: true },
  // Plain objects, without a document's methods.
  LeanListQuery: { yieldsArray: true },
} as const;

type QueryShape = keyof typeof RESULTS;

const query = (returns: QueryShape, versions = "*", replacement?: string) =>
  oneShot(1, {
    promise: { via: "suffix", method: "exec", versions },
    returns,
    ...RESULTS[returns],
    ...(replacement && { replacement }),
  });

const update = query("Query", "<7", "updateOne or updateMany");

/** On a model and on a query alike. Upper bounds mark the version that removed the method. */
const queries: Shape = {
  ...members("findOne findOneAndDelete findOneAndReplace findOneAndUpdate", query("DocumentQuery")),
  ...members(
    "countDocuments deleteMany deleteOne distinct estimatedDocumentCount replaceOne updateMany updateOne",
    query("Query"),
  ),
  find: query("ListQuery"),
  findOneAndRemove: { ...query("DocumentQuery", "<8", "findOneAndDelete"), isAliasOfReplacement: true },
  count: query("Query", "<8", "countDocuments"),
  remove: query("Query", "<7", "deleteOne or deleteMany"),
  update,
};

const queryShape = (self: QueryShape): Shape => ({
  ...queries,
  ...members("await exec", oneShot(1, { promise, ...RESULTS[self] })),
  ...members(
    `all allowDiskUse and batchSize collation comment elemMatch equals exists gt gte hint in limit lt lte maxTimeMS ne
     nin nor or orFail populate projection read regex select session setOptions size skip slice sort where`,
    factory(self),
  ),
  lean: factory("yieldsArray" in RESULTS[self] ? "LeanListQuery" : "Query"),
  cursor: factory("Cursor"),
});

const registers = (registration: Registration): NotOneShot => ({ ...repeats("Schema"), registers: registration });

// `updateOne` and `deleteOne` are left out: an option decides whether they run on documents or on queries.
const hook = registers({
  hooks: {
    init: "Document",
    remove: "Document",
    save: "Document",
    validate: "Document",
    find: "ListQuery",
    findOne: "DocumentQuery",
    findOneAndDelete: "DocumentQuery",
    findOneAndUpdate: "DocumentQuery",
    insertMany: "Model",
  },
});

// Version 7 has no callbacks. Code that still passes one was written for 6, and the promise form is what it needs.
const current: Library = {
  versions: ">=5 <9",
  withoutCallbacks: ">=7",
  records: ["Document"],
  extensions: { Methods: "Document", Statics: "Model" },
  shapes: {
    module: {
      connect: oneShot(1, { promise }),
      disconnect: oneShot("varies", { promise }),
      connection: namespace("Connection"),
      createConnection: factory("Connection"),
      model: factory("Model"),
      models: namespace("Models"),
      Mongoose: factory("module"),
      Schema: factory("Schema"),
      set: factory("module"),
    },
    Connection: {
      ...emitter("Connection"),
      ...members("close dropCollection dropDatabase", oneShot("varies", { promise })),
      model: factory("Model"),
      models: namespace("Models"),
      useDb: factory("Connection"),
    },
    Models: { "*": namespace("Model") },
    Schema: {
      ...members("post pre", hook),
      method: registers({ memberOf: "Document" }),
      static: registers({ memberOf: "Model" }),
      methods: namespace("Methods"),
      statics: namespace("Statics"),
    },
    Methods: {},
    Statics: {},
    Model: {
      ...members("() hydrate", factory("Document")),
      ...queries,
      ...members("findById findByIdAndDelete findByIdAndUpdate", query("DocumentQuery")),
      findByIdAndRemove: { ...query("DocumentQuery", "<8", "findByIdAndDelete"), isAliasOfReplacement: true },
      where: factory("ListQuery"),
      aggregate: { ...query("Query"), returns: "Aggregate" },
      mapReduce: oneShot("varies", { promise: omitCallback("<7"), replacement: "aggregate" }),
      ...members("createCollection createIndexes ensureIndexes syncIndexes", oneShot("varies", { promise })),
      ...members("bulkWrite exists insertMany populate", oneShot(1, { promise })),
      // Several documents come as several results, but as one array from the promise.
      create: oneShot(1, { promise, maxArguments: 1, yields: "Document" }),
      ...members("discriminator model", factory("Model")),
    },
    Query: queryShape("Query"),
    DocumentQuery: queryShape("DocumentQuery"),
    ListQuery: queryShape("ListQuery"),
    LeanListQuery: queryShape("LeanListQuery"),
    Aggregate: {
      exec: oneShot(1, { promise }),
      ...members("allowDiskUse append group limit lookup match project skip sort unwind", factory("Aggregate")),
    },
    Cursor: { ...emitter("Cursor"), eachAsync: repeats(), next: oneShot(1, { promise, yields: "Document" }) },
    Document: {
      save: oneShot(1, { promise, yields: "Document" }),
      validate: oneShot("varies", { promise }),
      remove: oneShot(1, { promise: omitCallback("<7"), replacement: "deleteOne" }),
      // From version 8 it gives a count instead of the document.
      deleteOne: oneShot(1, { promise: omitCallback("<8") }),
      // Before version 6, without a callback it only records the path.
      populate: oneShot(1, { promise: omitCallback(">=6"), yields: "Document" }),
      update: { ...update, replacement: "updateOne" },
      ...members("replaceOne updateOne", query("Query")),
      ...members("$model model", factory("Model")),
      constructor: namespace("Model"),
    },
  },
};

// Version 4 makes its promises with a deprecated library of its own, and has a few more results.
const version4: Library = {
  versions: "4",
  records: current.records,
  extensions: current.extensions,
  shapes: mapOneShots(current.shapes, ({ promise: _promise, ...entry }, name) => ({
    ...entry,
    ...(["connect", "save"].includes(name) && { results: "varies" }),
    ...(name === "create" && { resultsBesideError: true }),
  })),
};

export const mongoose = [version4, current];
