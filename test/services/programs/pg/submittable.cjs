// A trap: without a callback, the client returns a submittable as it is.
const pg = require("pg");

const client = new pg.Client({ host: "127.0.0.1", port: process.env.PG_PORT, user: "postgres" });

function countRows(cb) {
  const query = new pg.Query("SELECT generate_series(1, 2) AS n");
  query.on("row", (row) => console.log("row", row.n));
  client.query(query, function (err, result) {
    if (err) return cb(err);
    cb(null, result.rowCount);
  });
}

client.connect(function (err) {
  if (err) throw err;
  countRows(function (err, count) {
    if (err) throw err;
    console.log("count", count);
    client.end();
  });
});

/* prints
row 1
row 2
count 2
*/
