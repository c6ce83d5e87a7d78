/**
 * The files, other than its own, in which a program's callees are defined. The engine may read the backend and the
 * installed dependency. It never gets the text of the unseen one, as if that were not installed.
 */
export const HOMES = {
  backend: { id: "./backend", alias: "backend", file: "backend.js", access: "read-only" },
  dependency: { id: "vendor", alias: "vendor", file: "node_modules/vendor/index.js", access: "read-only" },
  unseen: { id: "remote", alias: "remote", file: "node_modules/remote/index.js", access: "unseen" },
};
