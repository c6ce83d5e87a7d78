const mysql = require("mysql2");

const server = { host: "127.0.0.1", port: process.env.MYSQL_PORT, user: "root", database: "test" };
const pool = mysql.createPool({ ...server, connectionLimit: 1 });
const table = process.env.RUN;

function addPair(first, second, cb) {
  pool.getConnection(function (err, connection) {
    if (err) return cb(err);
    function abort(cause) {
      connection.rollback(function () {
        connection.release();
        cb(cause);
      });
    }
    connection.beginTransaction(function (err) {
      if (err) return abort(err);
      connection.query("INSERT INTO ?? (name) VALUES (?)", [table, first], function (err) {
        if (err) return abort(err);
        connection.query("INSERT INTO ?? (name) VALUES (?)", [table, second], function (err, result) {
          if (err) return abort(err);
          connection.commit(function (err) {
            if (err) return abort(err);
            connection.release();
            cb(null, result.insertId);
          });
        });
      });
    });
  });
}

function names(cb) {
  pool.query("SELECT name FROM ?? ORDER BY id", [table], function (err, rows, fields) {
    if (err) return cb(err);
    cb(null, fields[0].name + ": " + rows.map((row) => row.name).join());
  });
}

pool.query("CREATE TABLE ?? (id serial, name varchar(9) UNIQUE)", [table], function (err) {
  if (err) throw err;
  addPair("a", "b", function (err, id) {
    if (err) throw err;
    console.log("last id", id);
    addPair("c", "a", function (err) {
      if (err) console.log(err.code);
      names(function (err, text) {
        if (err) throw err;
        console.log(text);
        pool.end();
      });
    });
  });
});

/* prints
last id 2
ER_DUP_ENTRY
name: a,b
*/
