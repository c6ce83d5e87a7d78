import { mapOneShots, members, omitCallback, oneShot } from "../entries.js";
import { fs } from "../node/fs.js";
import type { Library } from "../types.js";

/**
 * `fs` without its promise forms, which would bypass the wrapper. Whether `util.promisify` yields an object for a
 * wrapped `read` or `write` depends on the patch release, so no call of those counts as one-shot.
 */
const wrapped = mapOneShots(fs.shapes, ({ promise: _promise, exceptOption: _option, promisifyKeys, ...entry }) =>
  promisifyKeys ? { ...entry, maxArguments: 0 } : entry,
);

export const gracefulFs: Library = { versions: "3 || 4", shapes: wrapped };

const SINCE_3 = `access appendFile chmod chown close fchmod fchown fdatasync fstat fsync ftruncate futimes lchown link
  lstat mkdir mkdtemp open readdir readFile readlink realpath rename rmdir stat symlink truncate unlink utimes
  writeFile`.split(/\s+/);

const SINCE = new Map([...SINCE_3.map((name) => [name, ">=3"] as const), ["copyFile", ">=8"], ["rm", ">=11"]]);

const inherited = mapOneShots(wrapped, (entry, name) =>
  SINCE.has(name) ? { ...entry, promise: omitCallback(SINCE.get(name)) } : entry,
);

const promise = omitCallback(">=3");

export const fsExtra: Library = {
  versions: ">=0.30 <12",
  shapes: {
    ...wrapped,
    module: {
      ...inherited.module,
      ...members("pathExists readJson readJSON", oneShot(1, { promise })),
      // Some versions pass on the result of their last step, or an explicit `undefined`.
      ...members(
        `copy createFile createLink createSymlink emptyDir emptydir ensureDir ensureFile ensureLink ensureSymlink
         mkdirp mkdirs move outputFile outputJson outputJSON remove writeJson writeJSON`,
        oneShot("varies", { promise }),
      ),
    },
  },
};
