const { MongoClient } = require("mongodb");

function store(db, cb) {
  const users = db.collection("users");
  users.insertMany(
    [
      { _id: 1, age: 30 },
      { _id: 2, age: 20 },
    ],
    function (err) {
      if (err) return cb(err);
      users.insertOne({ _id: 1 }, function (err) {
        console.log(err.code);
        users.updateOne({ _id: 2 }, { $inc: { age: 1 } }, function (err) {
          if (err) return cb(err);
          users.find().sort({ age: 1 }).toArray(cb);
        });
      });
    },
  );
}

MongoClient.connect(`mongodb://127.0.0.1:${process.env.MONGO_PORT}`, function (err, client) {
  if (err) throw err;
  store(client.db(process.env.RUN), function (err, users) {
    if (err) throw err;
    console.log(users.map((user) => user.age).join());
    client.close();
  });
});

/* prints
11000
21,30
*/
