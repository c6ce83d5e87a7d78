const pg = require("pg");

// With one connection, a client that is not released stops the program.
const pool = new pg.Pool({ host: "127.0.0.1", port: process.env.PG_PORT, user: "postgres", max: 1 });
const table = process.env.RUN;

function transfer(amount, cb) {
  pool.connect(function (err, client, done) {
    if (err) return cb(err);
    function abort(cause) {
      client.query("ROLLBACK", function () {
        done();
        cb(cause);
      });
    }
    client.query("BEGIN", function (err) {
      if (err) return abort(err);
      client.query("UPDATE " + table + " SET balance = balance + $1 WHERE id = 2", [amount], function (err) {
        if (err) return abort(err);
        client.query("UPDATE " + table + " SET balance = balance - $1 WHERE id = 1", [amount], function (err) {
          if (err) return abort(err);
          client.query("COMMIT", function (err) {
            done();
            cb(err);
          });
        });
      });
    });
  });
}

function balances(cb) {
  pool.query("SELECT balance FROM " + table + " ORDER BY id", function (err, result) {
    if (err) return cb(err);
    cb(null, result.rows.map((row) => row.balance).join());
  });
}

function prepare(cb) {
  pool.query("CREATE TABLE " + table + " (id int, balance int CHECK (balance >= 0))", function (err) {
    if (err) return cb(err);
    pool.query("INSERT INTO " + table + " VALUES (1, 10), (2, 0)", function (err) {
      if (err) return cb(err);
      cb(null);
    });
  });
}

prepare(function (err) {
  if (err) throw err;
  transfer(7, function (err) {
    if (err) throw err;
    transfer(7, function (err) {
      console.log("overdrawn", err.code);
      balances(function (err, text) {
        if (err) throw err;
        console.log(text);
        pool.end();
      });
    });
  });
});

/* prints
overdrawn 23514
3,7
*/
