const mysql = require("mysql2");

const pool = mysql.createPool({ host: "127.0.0.1", port: process.env.MYSQL_PORT, user: "root", database: "test" });

function sum(a, b, cb) {
  pool.execute("SELECT CAST(? + ? AS SIGNED) AS total", [a, b], function (err, rows, fields) {
    if (err) return cb(err);
    cb(null, fields[0].name + " " + rows[0].total);
  });
}

function countOf(table, cb) {
  pool.getConnection(function (err, connection) {
    if (err) return cb(err);
    connection.query("SELECT COUNT(*) AS n FROM ??", [table], function (err, rows) {
      connection.release();
      if (err) return cb(err);
      cb(null, rows[0].n);
    });
  });
}

sum(2, 3, function (err, text) {
  if (err) throw err;
  console.log(text);
  countOf("missing", function (err) {
    console.log(err.code, err.errno, err.sqlState);
    pool.end(function (err) {
      if (err) throw err;
      console.log("ended");
    });
  });
});

/* prints
total 5
ER_NO_SUCH_TABLE 1146 42S02
ended
*/
