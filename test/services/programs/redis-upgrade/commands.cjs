const redis = require("redis");

const client = redis.createClient({ url: "redis://127.0.0.1:" + process.env.REDIS_PORT });
const key = process.env.RUN;

// Version 4 does not connect by itself, which is no matter of callbacks.
if (client.connect) client.connect();

function bump(cb) {
  client.set(key, "41", function (err) {
    if (err) return cb(err);
    client.incr(key, function (err) {
      if (err) return cb(err);
      client.get(key, cb);
    });
  });
}

bump(function (err, value) {
  if (err) throw err;
  console.log(value);
  client.del(key, function (err, count) {
    if (err) throw err;
    console.log("removed", count);
    client.quit();
  });
});

/* prints
42
removed 1
*/
