/** Methods that call `callback(result)` unless the callback declares two parameters, which `util.promisify`'s does not. */
export const LENGTH_DISPATCHERS = [
  { module: "superagent", versions: "<1", method: "end" },
  { module: "supertest", versions: "<1", method: "end" },
] as const;
