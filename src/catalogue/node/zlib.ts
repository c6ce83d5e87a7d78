import { members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

export const zlib: Library = {
  builtIn: true,
  shapes: {
    module: members(
      "brotliCompress brotliDecompress deflate deflateRaw gunzip gzip inflate inflateRaw unzip",
      oneShot(1),
    ),
  },
};
