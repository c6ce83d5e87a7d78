const Redis = require("ioredis");

const client = new Redis({ host: "127.0.0.1", port: process.env.REDIS_PORT, keyPrefix: process.env.RUN });

function push(item, cb) {
  client
    .multi()
    .rpush("list", item)
    .incr("list")
    .exec(function (err, replies) {
      if (err) return cb(err);
      client.lrange("list", 0, -1, function (err, items) {
        if (err) return cb(err);
        cb(null, [replies[0][1], replies[1][0].name, items.join("+")].join());
      });
    });
}

push("a", function (err) {
  if (err) throw err;
  push("b", function (err, text) {
    if (err) throw err;
    console.log(text);
    client.get("list", function (err) {
      console.log(err.message.split(" ")[0]);
      client.quit();
    });
  });
});

/* prints
2,ReplyError,a+b
WRONGTYPE
*/
