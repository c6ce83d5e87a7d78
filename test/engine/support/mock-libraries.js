// Small stand-ins for the catalogue's libraries. Each operation yields "ok", and has a promise form only where the
// real library has one, so a migration that assumes a form that the version lacks fails when it is run.

const OPERATIONS = `
const callbackOnly = (...args) => void setImmediate(args.at(-1), null, "ok");
const dual = (...args) => (typeof args.at(-1) === "function" ? callbackOnly(...args) : Promise.resolve("ok"));
const suffixed = (method) => (...args) =>
  typeof args.at(-1) === "function" ? callbackOnly(...args) : { [method]: async () => "ok" };
const method = (operation) => function (...args) {
  if (!this?.isClient) throw new Error("lost its receiver");
  return operation(...args);
};
const client = (name, operation) => ({ isClient: true, [name]: method(operation) });
const classOf = (name, operation) => function () { return client(name, operation); };
`;

const EXPORTS = {
  "aws-sdk": () => '{ S3: classOf("getObject", suffixed("promise")) }',
  bcrypt: () => "{ hash: dual }",
  "fs-extra": (major) => `{ readJson: ${major >= 3 ? "dual" : "callbackOnly"} }`,
  "graceful-fs": () => "{ readFile: callbackOnly }",
  mongodb: () => '{ MongoClient: classOf("db", () => client("collection", () => client("findOne", dual))) }',
  mongoose: (major) => `{ model: () => client("findOne", ${major >= 5 ? 'suffixed("exec")' : "callbackOnly"}) }`,
  mysql: () => '{ createPool: () => client("query", callbackOnly) }',
  pg: (major) => `{ Pool: classOf("query", ${major >= 7 ? "dual" : "callbackOnly"}) }`,
  redis: () => '{ createClient: () => client("get", callbackOnly) }',
  request: () => "{ get: callbackOnly }",
  sqlite3: () => `{
    Database: function () {
      return {
        ...client("all", callbackOnly),
        run: (sql, cb) => void setImmediate(() => cb.call({ lastID: "ok" }, null)),
        each: (sql, cb) => void setImmediate(() => { cb(null, "ok"); cb(null, "ok"); }),
      };
    },
  }`,
};

/** The files of a private package that has this version of the library installed. */
export function withLibrary(name, version) {
  return {
    "package.json": JSON.stringify({ private: true, dependencies: { [name]: version } }),
    [`node_modules/${name}/package.json`]: JSON.stringify({ name, version }),
    [`node_modules/${name}/index.js`]: `${OPERATIONS}module.exports = ${EXPORTS[name](Number.parseInt(version))};\n`,
  };
}
