import { emitter, factory, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library } from "../types.js";

const promise = omitCallback();

export const nodemailer: Library = {
  versions: "6",
  shapes: {
    module: { createTransport: factory("Transporter"), createTestAccount: oneShot(1, { promise }) },
    Transporter: {
      ...emitter("Transporter"),
      sendMail: oneShot(1, { promise }),
      // A transport without a `verify` of its own returns false, and never calls back.
      verify: oneShot(1),
      use: repeats("Transporter"),
    },
  },
};
