import { members, oneShot } from "../entries.js";
import type { Library } from "../types.js";

// No promise forms: without its callback each of these throws or blocks.
export const crypto: Library = {
  builtIn: true,
  shapes: {
    module: {
      ...members(
        `checkPrime generateKey generatePrime hkdf pbkdf2 pseudoRandomBytes randomBytes randomFill randomInt scrypt
         sign verify`,
        oneShot(1),
      ),
      generateKeyPair: oneShot(2, { promisifyKeys: ["publicKey", "privateKey"] }),
    },
  },
};
