// Middleware that puts methods on the request.
import { factory, members, namespace, oneShot, repeats } from "../entries.js";
import type { Library, Shape } from "../types.js";

// These pass the callback on to the store, which decides on the results. Without a session they call back at once.
const logging = oneShot("varies", { synchronous: true });

const authenticator = (versions: string, request: Shape): Library => ({
  versions,
  requestShape: "Request",
  shapes: {
    module: {
      deserializeUser: { ...repeats(), setsOnRequest: "user" },
      ...members("Authenticator Passport", factory("module")),
    },
    Request: { ...members("logIn login", logging), ...request },
  },
});

// Before 0.6, `logout` ignores a callback.
export const passport = [
  authenticator(">=0.2 <0.6", members("logOut logout", repeats())),
  authenticator(">=0.6 <0.8", members("logOut logout", logging)),
];

export const expressSession: Library = {
  versions: "1",
  records: ["Session"],
  requestShape: "Request",
  shapes: {
    module: {},
    Request: { session: namespace("Session") },
    Session: members("destroy regenerate reload save", oneShot("varies", { returns: "Session" })),
  },
};
