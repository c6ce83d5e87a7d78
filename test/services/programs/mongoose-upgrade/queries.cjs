const async = require("async");
const mongoose = require("mongoose");

const Task = mongoose.model("Task", new mongoose.Schema({ name: String, done: Boolean }));

function finish(name, cb) {
  Task.findOneAndUpdate({ name }, { done: true }, { new: true }, function (err, task) {
    if (err) return cb(err);
    cb(null, task && task.done);
  });
}

function summary(cb) {
  async.parallel(
    {
      open: (next) => Task.countDocuments({ done: false }, next),
      first: (next) => Task.findOne().sort("name").exec(next),
    },
    function (err, results) {
      if (err) return cb(err);
      results.first.name = "renamed";
      results.first.save(function (err, task) {
        if (err) return cb(err);
        cb(null, results.open + " open, " + task.name);
      });
    },
  );
}

function run(cb) {
  Task.insertMany(
    [
      { name: "a", done: false },
      { name: "b", done: false },
    ],
    function (err) {
      if (err) return cb(err);
      finish("b", function (err, done) {
        if (err) return cb(err);
        console.log("done", done);
        summary(function (err, text) {
          if (err) return cb(err);
          console.log(text);
          Task.findById("no id", function (err) {
            console.log(err.name);
            Task.deleteMany({}, function (err, result) {
              if (err) return cb(err);
              cb(null, result.deletedCount);
            });
          });
        });
      });
    },
  );
}

mongoose.connect(`mongodb://127.0.0.1:${process.env.MONGO_PORT}/${process.env.RUN}`);
run(function (err, count) {
  if (err) throw err;
  console.log("deleted", count);
  mongoose.disconnect();
});

/* prints
done true
1 open, renamed
CastError
deleted 2
*/
