const async = require("async");
const mongoose = require("mongoose");

const schema = new mongoose.Schema({ title: { type: String, required: true, unique: true }, loans: Number });

schema.methods.lend = function (cb) {
  this.loans += 1;
  this.save(function (err, book) {
    if (err) return cb(err);
    cb(null, book.loans);
  });
};

schema.statics.titled = function (title, cb) {
  this.findOne({ title }).exec(function (err, book) {
    if (err) return cb(err);
    if (!book) return cb(new Error("no " + title));
    cb(null, book);
  });
};

const Book = mongoose.model("Book", schema);

function add(title, cb) {
  new Book({ title, loans: 0 }).save(function (err) {
    if (err) return cb(null, err.code || err.name);
    cb(null, "added");
  });
}

function lendAll(cb) {
  Book.find()
    .sort("title")
    .exec(function (err, books) {
      if (err) return cb(err);
      async.mapSeries(books, (book, next) => book.lend(next), cb);
    });
}

function run(cb) {
  Book.createIndexes(function (err) {
    if (err) return cb(err);
    async.mapSeries(["Emma", "Dune", "Dune", ""], add, function (err, outcomes) {
      if (err) return cb(err);
      console.log(outcomes.join());
      lendAll(function (err, loans) {
        if (err) return cb(err);
        console.log(loans.join());
        Book.titled("Ulysses", function (err) {
          console.log(err.message);
          cb(null);
        });
      });
    });
  });
}

mongoose.connect(`mongodb://127.0.0.1:${process.env.MONGO_PORT}/${process.env.RUN}`, function (err) {
  if (err) throw err;
  run(function (err) {
    if (err) throw err;
    mongoose.disconnect();
  });
});

/* prints
added,added,11000,ValidationError
1,1
no Ulysses
*/
