// A trap: the first message comes in the same tick as the reply to `subscribe`.
const { execFileSync } = require("child_process");
const redis = require("redis");

const client = redis.createClient({ host: "127.0.0.1", port: process.env.REDIS_PORT });
const channel = process.env.RUN;

function listen(cb) {
  client.subscribe(channel, function (err) {
    if (err) return cb(err);
    client.on("message", (_channel, message) => console.log("got", message));
    cb(null);
  });
}

client.on("ready", function () {
  listen(function (err) {
    if (err) throw err;
    client.quit();
  });
  // Blocks until the message has been sent, so that one read brings both.
  const publish = ["-h", "127.0.0.1", "-p", process.env.REDIS_PORT, "publish", channel, "first"];
  while (Number(execFileSync("redis-cli", publish)) === 0);
});

/* prints
got first
*/
