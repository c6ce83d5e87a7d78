import { childProcess } from "./node/child-process.js";
import { crypto } from "./node/crypto.js";
import { dns } from "./node/dns.js";
import { fs } from "./node/fs.js";
import { http, net, tls } from "./node/network.js";
import { readline } from "./node/readline.js";
import { stream } from "./node/stream.js";
import { zlib } from "./node/zlib.js";
import type { Library } from "./types.js";

/** By import specifier. A library whose majors differ has one entry for each range. */
export const CATALOGUE: ReadonlyMap<string, readonly Library[]> = new Map(
  Object.entries({
    child_process: [childProcess],
    crypto: [crypto],
    dns: [dns],
    fs: [fs],
    http: [http],
    https: [http],
    net: [net],
    readline: [readline],
    stream: [stream],
    tls: [tls],
    zlib: [zlib],
  }),
);
