const mongoose = require("mongoose");

const schema = new mongoose.Schema({ name: String, position: Number });

schema.pre("save", function (next) {
  const entry = this;
  entry.constructor.countDocuments({}, function (err, count) {
    if (err) return next(err);
    if (count === 2) return next(new Error("full"));
    entry.position = count;
    next();
  });
});

const Entry = mongoose.model("Entry", schema);

function fill(cb) {
  Entry.create({ name: "a" }, { name: "b" }, function (err, first, second) {
    if (err) return cb(err);
    console.log(first.name, second.name);
    new Entry({ name: "c" }).save(function (err) {
      console.log(err.message);
      first.remove(function (err) {
        if (err) return cb(err);
        Entry.count({}, cb);
      });
    });
  });
}

mongoose.connect(`mongodb://127.0.0.1:${process.env.MONGO_PORT}/${process.env.RUN}`);
fill(function (err, count) {
  if (err) throw err;
  console.log("left", count);
  mongoose.disconnect();
});

/* prints
a b
full
left 1
*/
