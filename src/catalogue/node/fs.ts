import { emitter, factory, members, omitCallback, oneShot, repeats, valueFirst } from "../entries.js";
import type { Library, PromiseForm } from "../types.js";

const promise: PromiseForm = { via: "promises" };
const pathsOnly: PromiseForm = { via: "promises", refusesDescriptor: true };

/** A failed read or write still reports a count of 0 and the buffer. */
const transfer = (...promisifyKeys: string[]) => oneShot(2, { promisifyKeys, resultsBesideError: true });

export const fs: Library = {
  builtIn: true,
  shapes: {
    module: {
      ...members(
        "access chmod chown copyFile lchown link lutimes rename symlink unlink utimes",
        oneShot(0, { promise }),
      ),
      ...members("lstat mkdtemp readlink stat statfs", oneShot(1, { promise })),
      ...members("appendFile truncate writeFile", oneShot(0, { promise: pathsOnly })),
      readFile: oneShot(1, { promise: pathsOnly }),
      opendir: oneShot(1, { promise, yields: "Dir" }),
      rm: oneShot(0, { promise }),
      // Calls back with an explicit `undefined`.
      cp: oneShot(1, { promise }),
      // Only a recursive call has a result.
      mkdir: oneShot("varies", { promise }),
      // When recursive, the promise forms list in another order and follow a link that the callback form does not.
      readdir: oneShot(1, { promise, exceptOption: "recursive" }),
      rmdir: oneShot(0, { promise, exceptOption: "recursive" }),
      // `fs.promises.realpath` is `realpath.native`: other errors, and another answer for `link/..`.
      realpath: oneShot(1),
      // `fs.promises.open` yields a handle.
      open: oneShot(1, { yieldsDescriptor: true }),
      ...members("close fchmod fchown fdatasync fsync ftruncate futimes lchmod", oneShot(0)),
      fstat: oneShot(1),
      read: transfer("bytesRead", "buffer"),
      readv: transfer("bytesRead", "buffers"),
      write: transfer("bytesWritten", "buffer"),
      // Node's key is singular here, although the value is the array.
      writev: transfer("bytesWritten", "buffer"),
      exists: valueFirst(),
      ...members("watch watchFile", repeats("Emitter")),
      unwatchFile: repeats(),
      ...members("createReadStream createWriteStream", factory("Emitter")),
    },
    Dir: {
      read: oneShot(1, { promise: omitCallback() }),
      close: oneShot(0, { promise: omitCallback() }),
    },
    Emitter: emitter("Emitter"),
  },
};
