import { members, omitCallback, oneShot } from "../entries.js";
import type { Library } from "../types.js";

// In bcryptjs a fourth argument, after the callback, reports progress.
const hashing = (versions: string): Library => ({
  versions,
  shapes: { module: members("compare genSalt hash", oneShot(1, { promise: omitCallback(), maxArguments: 2 })) },
});

export const bcrypt = hashing(">=1.0.1 <7");
export const bcryptjs = hashing(">=2.4 <4");

// Without a callback these are synchronous, not promises. From version 8 `verify` calls back before it returns.
export const jsonwebtoken: Library = {
  versions: ">=7.4 <10",
  shapes: { module: { sign: oneShot(1), verify: oneShot(1, { synchronous: true }) } },
};
