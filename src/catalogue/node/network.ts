import { emitter, members, oneShot, repeats, valueFirst } from "../entries.js";
import type { Library, Shape } from "../types.js";

const Server: Shape = {
  ...emitter("Server"),
  // A failure to listen is an "error" event, and the callback then never fires.
  listen: valueFirst("Server"),
  close: oneShot(0, { returns: "Server" }),
  getConnections: oneShot(1, { returns: "Server" }),
};

/** A socket or an outgoing request. */
const Client: Shape = { ...emitter("Client"), setTimeout: valueFirst("Client") };

const protocol = (clients: string): Library => ({
  builtIn: true,
  shapes: {
    module: { ...members("createServer Server", repeats("Server")), ...members(clients, valueFirst("Client")) },
    Server,
    Client,
  },
});

export const net = protocol("connect createConnection");
export const tls = protocol("connect");
export const http = protocol("get request");
