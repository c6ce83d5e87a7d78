const async = require("async");
const redis = require("redis");

const client = redis.createClient({ host: "127.0.0.1", port: process.env.REDIS_PORT, prefix: process.env.RUN });

function visit(name, cb) {
  client
    .multi()
    .sadd("names", name)
    .hincrby("visits", name, 1)
    .exec(function (err, replies) {
      if (err) return cb(err);
      cb(null, replies[1]);
    });
}

function report(cb) {
  client.smembers("names", function (err, names) {
    if (err) return cb(err);
    async.mapSeries(names.sort(), (name, next) => client.hget("visits", name, next), cb);
  });
}

async.eachSeries(["a", "b", "a"], visit, function (err) {
  if (err) throw err;
  report(function (err, counts) {
    if (err) throw err;
    console.log(counts.join());
    client.incr("names", function (err) {
      console.log(err.code);
      client.quit();
    });
  });
});

/* prints
2,1
WRONGTYPE
*/
