// Enough of MongoDB's wire protocol for its drivers 4 to 6. Debian has no MongoDB server.
import { once } from "node:events";
import { createServer } from "node:net";
import { deserialize, serialize } from "bson";
import { createStore } from "./mongo-commands.js";
import { HOST } from "./processes.js";

const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];
const HEADER = 16;
const MORE_TO_COME = 2;

export async function startMongoStandIn() {
  const run = createStore();
  const sockets = new Set();
  const server = createServer((socket) => {
    let pending = Buffer.alloc(0);
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    // A client that exits resets its connections.
    socket.on("error", () => socket.destroy());
    socket.on("data", (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= HEADER && pending.length >= pending.readInt32LE(0)) {
        const message = pending.subarray(0, pending.readInt32LE(0));
        pending = pending.subarray(message.length);
        const reply = answer(message, run);
        if (reply) socket.write(reply);
      }
    });
  });
  await once(server.listen(0, HOST), "listening");
  const stop = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return { port: server.address().port, stop };
}

function answer(message, run) {
  if (message.readInt32LE(12) === OP_QUERY) {
    // Flags, the collection's name, and two counts come before the command.
    const command = documentAt(message, message.indexOf(0, HEADER + 4) + 9);
    const fields = Buffer.alloc(20);
    fields.writeInt32LE(1, 16);
    return frame(message, OP_REPLY, fields, run(command));
  }
  const result = run(commandIn(message));
  return message.readInt32LE(HEADER) & MORE_TO_COME ? undefined : frame(message, OP_MSG, Buffer.alloc(5), result);
}

/** The body section, with each sequence of documents under its name. */
function commandIn(message) {
  const command = {};
  for (let at = HEADER + 4; at < message.length; at += 1 + message.readInt32LE(at + 1)) {
    if (message[at] === 0) {
      Object.assign(command, documentAt(message, at + 1));
      continue;
    }
    const [nameEnd, end] = [message.indexOf(0, at + 5), at + 1 + message.readInt32LE(at + 1)];
    const documents = (command[message.toString("utf8", at + 5, nameEnd)] = []);
    for (let next = nameEnd + 1; next < end; next += message.readInt32LE(next))
      documents.push(documentAt(message, next));
  }
  return command;
}

function documentAt(message, at) {
  return deserialize(message.subarray(at, at + message.readInt32LE(at)));
}

function frame(request, operation, fields, document) {
  const reply = Buffer.concat([Buffer.alloc(HEADER), fields, serialize(document)]);
  reply.writeInt32LE(reply.length, 0);
  reply.writeInt32LE(request.readInt32LE(4), 8);
  reply.writeInt32LE(operation, 12);
  return reply;
}
