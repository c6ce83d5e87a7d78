// A trap: the pool leaves its callback on the config, so a later query without one returns no promise.
const pg = require("pg");

const pool = new pg.Pool({ host: "127.0.0.1", port: process.env.PG_PORT, user: "postgres" });
const HALF = { name: "half", text: "SELECT 21 AS n" };

function whole(cb) {
  pool.query(HALF, function (err, first) {
    if (err) return cb(err);
    pool.connect(function (err, client) {
      if (err) return cb(err);
      client.query(HALF, function (err, second) {
        client.release();
        if (err) return cb(err);
        cb(null, first.rows[0].n + second.rows[0].n);
      });
    });
  });
}

whole(function (err, n) {
  if (err) throw err;
  console.log(n);
  pool.end();
});

/* prints
42
*/
