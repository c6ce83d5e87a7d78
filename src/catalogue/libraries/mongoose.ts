import { emitter, factory, mapOneShots, members, namespace, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library, Shape } from "../types.js";

const promise = omitCallback();

const query = (versions: string, yields?: string) =>
  oneShot(1, { promise: { via: "suffix", method: "exec", versions }, returns: "Query", ...(yields && { yields }) });

/** On a model and on a query alike. Upper bounds mark the version that removed the method. */
const queries: Shape = {
  ...members("findOne findOneAndDelete findOneAndReplace findOneAndUpdate", query("*", "Document")),
  ...members(
    "countDocuments deleteMany deleteOne distinct estimatedDocumentCount find replaceOne updateMany updateOne",
    query("*"),
  ),
  findOneAndRemove: query("<8", "Document"),
  count: query("<8"),
  ...members("remove update", query("<7")),
  where: factory("Query"),
};

// Version 7 has no callbacks. Code that still passes one was written for 6, and the promise form is what it needs.
const current: Library = {
  versions: ">=5 <9",
  shapes: {
    module: {
      connect: oneShot(1, { promise }),
      disconnect: oneShot("varies", { promise }),
      connection: namespace("Connection"),
      createConnection: factory("Connection"),
      model: factory("Model"),
      Schema: factory("Schema"),
    },
    Connection: {
      ...emitter("Connection"),
      ...members("close dropCollection dropDatabase", oneShot("varies", { promise })),
      model: factory("Model"),
      useDb: factory("Connection"),
    },
    Schema: members("method post pre static", repeats("Schema")),
    Model: {
      "()": factory("Document"),
      ...queries,
      ...members("findById findByIdAndDelete findByIdAndUpdate", query("*", "Document")),
      findByIdAndRemove: query("<8", "Document"),
      aggregate: { ...query("*"), returns: "Aggregate" },
      ...members("bulkWrite exists insertMany populate", oneShot(1, { promise })),
      // Several documents come as several results, but as one array from the promise.
      create: oneShot(1, { promise, maxArguments: 1, yields: "Document" }),
      discriminator: factory("Model"),
    },
    Query: {
      ...queries,
      exec: oneShot(1, { promise }),
      ...members(
        `and collation elemMatch equals gt gte hint in lean limit lt lte ne nin nor or populate read regex select
           session setOptions skip sort`,
        factory("Query"),
      ),
      cursor: factory("Cursor"),
    },
    Aggregate: {
      exec: oneShot(1, { promise }),
      ...members("allowDiskUse append group limit lookup match project skip sort unwind", factory("Aggregate")),
    },
    Cursor: { ...emitter("Cursor"), eachAsync: repeats(), next: oneShot(1, { promise }) },
    Document: {
      save: oneShot(1, { promise, yields: "Document" }),
      validate: oneShot("varies", { promise }),
      remove: oneShot(1, { promise: omitCallback("<7") }),
      // From version 8 it gives a count instead of the document.
      deleteOne: oneShot(1, { promise: omitCallback("<8") }),
      // Before version 6, without a callback it only records the path.
      populate: oneShot(1, { promise: omitCallback(">=6"), yields: "Document" }),
      update: query("<7"),
      updateOne: query("*"),
    },
  },
};

// Version 4 makes its promises with a deprecated library of its own, and has a few more results.
const version4: Library = {
  versions: "4",
  shapes: mapOneShots(current.shapes, ({ promise: _promise, ...entry }, name) => ({
    ...entry,
    ...(["connect", "save"].includes(name) && { results: "varies" }),
    ...(name === "create" && { resultsBesideError: true }),
  })),
};

export const mongoose = [version4, current];
