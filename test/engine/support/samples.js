// One small function, before and after, for the tests that are about what surrounds it.

export const REQUIRE_FS = 'const fs = require("fs");\n';

export const sizeBefore = (name = "size") => `function ${name}(file, cb) {
  fs.readFile(file, "utf8", function (err, text) {
    if (err) return cb(err);
    cb(null, text.length);
  });
}
`;

export const sizeAfter = (name = "size") => `async function ${name}(file) {
  const text = await fs.promises.readFile(file, "utf8");
  return text.length;
}
`;

/** A call that prints 5 in a project that has `DATA`. */
export const printSize = (callee = "size") => `${callee}("data.txt", function (err, length) {
  if (err) throw err;
  console.log(length);
});
`;

/** What `printSize` becomes. */
export const awaitSize = (callee) => `(async () => {
  const length = await ${callee}("data.txt");
  console.log(length);
})();
`;

/** The function with its one caller, which lets it change in place. */
export const usedBefore = (name = "size") => sizeBefore(name) + printSize(name);

export const usedAfter = (name = "size") => sizeAfter(name) + awaitSize(name);

export const DATA = { "data.txt": "hello" };
