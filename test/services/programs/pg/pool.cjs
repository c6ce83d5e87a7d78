const async = require("async");
const pg = require("pg");

const pool = new pg.Pool({ host: "127.0.0.1", port: process.env.PG_PORT, user: "postgres", max: 2 });

function inverse(n, cb) {
  pool.connect(function (err, client) {
    if (err) return cb(err);
    client.query({ text: "SELECT 12 / $1::int AS n", values: [n] }, function (err, result) {
      client.release();
      if (err) return cb(err);
      cb(null, result.rows[0].n);
    });
  });
}

async.map([1, 2, 3, 4], inverse, function (err, results) {
  if (err) throw err;
  console.log(results.join());
  inverse(0, function (err) {
    console.log(err.code, "waiting", pool.waitingCount, "busy", pool.totalCount - pool.idleCount);
    pool.end(function () {
      inverse(1, function (err) {
        console.log(err.message);
      });
    });
  });
});

/* prints
12,6,4,3
22012 waiting 0 busy 0
Cannot use a pool after calling end on the pool
*/
