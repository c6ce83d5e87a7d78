// The commands of the MongoDB stand-in, over documents in memory.
import { Long, ObjectId } from "bson";
import { aggregate, find, update } from "mingo";

const ID = "ObjectId:";

const HELLO = {
  ismaster: true,
  isWritablePrimary: true,
  minWireVersion: 0,
  maxWireVersion: 13,
  maxBsonObjectSize: 2 ** 24,
  maxMessageSizeBytes: 48e6,
  maxWriteBatchSize: 1e5,
};

const cursor = (firstBatch) => ({ cursor: { id: Long.ZERO, ns: "test.documents", firstBatch } });

function matching({ documents }, filter = {}, sort) {
  const found = find(documents, filter);
  const ids = (sort ? found.sort(sort) : found).all().map(({ _id }) => _id);
  return ids.map((id) => documents.find(({ _id }) => _id === id));
}

function change(document, { $setOnInsert: _unused, ...operators }) {
  for (const [operator, fields] of Object.entries(operators)) update(document, { [operator]: fields });
}

function remove(collection, doomed) {
  collection.documents = collection.documents.filter((document) => !doomed.includes(document));
}

const COMMANDS = {
  hello: () => HELLO,
  ismaster: () => HELLO,
  isMaster: () => HELLO,
  create: () => ({}),
  endSessions: () => ({}),
  ping: () => ({}),
  createIndexes(collection, { indexes }) {
    for (const { key, unique } of indexes) if (unique) collection.unique.add(Object.keys(key)[0]);
    return {};
  },
  insert(collection, { documents }) {
    for (const [index, document] of documents.entries()) {
      const isTaken = (key) => collection.documents.some((other) => other[key] === document[key]);
      if ([...collection.unique].some(isTaken))
        return { n: index, writeErrors: [{ index, code: 11000, errmsg: "E11000 duplicate key error" }] };
      collection.documents.push(document);
    }
    return { n: documents.length };
  },
  find: (collection, { filter, sort, skip = 0, limit }) =>
    cursor(matching(collection, filter, sort).slice(skip, limit ? skip + limit : undefined)),
  count: (collection, { query }) => ({ n: matching(collection, query).length }),
  aggregate: ({ documents }, { pipeline }) => cursor(aggregate(documents, pipeline)),
  update(collection, { updates: [{ q, u, multi }] }) {
    const found = matching(collection, q).slice(0, multi ? undefined : 1);
    for (const document of found) change(document, u);
    return { n: found.length, nModified: found.length };
  },
  delete(collection, { deletes: [{ q, limit }] }) {
    const found = matching(collection, q).slice(0, limit || undefined);
    remove(collection, found);
    return { n: found.length };
  },
  findAndModify(collection, command) {
    const [found = null] = matching(collection, command.query, command.sort);
    const before = structuredClone(found);
    if (command.remove) remove(collection, [found]);
    else if (found) change(found, command.update);
    return { value: command.new ? found : before, lastErrorObject: { n: found ? 1 : 0 } };
  },
};

/** Gives the function that answers a command. */
export function createStore() {
  const collections = new Map();
  return (given) => {
    const command = mapLeaves(given, (leaf) => (leaf instanceof ObjectId ? ID + leaf.toHexString() : leaf));
    const name = Object.keys(command).find((key) => Object.hasOwn(COMMANDS, key) && !Array.isArray(command[key]));
    if (!name) return { ok: 0, code: 59, errmsg: `no such command: ${Object.keys(command)[0]}` };
    const key = `${command.$db}.${command[name]}`;
    if (!collections.has(key)) collections.set(key, { documents: [], unique: new Set(["_id"]) });
    const result = { ok: 1, ...COMMANDS[name](collections.get(key), command) };
    return mapLeaves(result, (leaf) => (leaf?.startsWith?.(ID) ? new ObjectId(leaf.slice(ID.length)) : leaf));
  };
}

/** Ids are kept as text, which the query engine can compare. */
function mapLeaves(value, map) {
  if (Array.isArray(value)) return value.map((each) => mapLeaves(each, map));
  if (value?.constructor !== Object) return map(value);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, mapLeaves(each, map)]));
}
