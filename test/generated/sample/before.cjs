var probe = require("probe");
var fs = require("fs");

function load(name, cb) {
  fs.readFile("read/" + name, "utf8", function (err, text) {
    if (err && err.code === "ENOENT") return cb(null, "default");
    if (err) return cb(err);
    probe.client.clientGet("check", text, cb);
  });
}

exports.copy = function (name, cb) {
  if (probe.flag("cached")) return cb(null);
  load(name, function (err, text) {
    if (err) return cb(err);
    var pending = 2;
    var failed = false;
    ["left", "right"].forEach(function (target) {
      fs.writeFile(target, text, function (err) {
        if (failed) return;
        failed = Boolean(err);
        if (err || --pending === 0) cb(err);
      });
    });
  });
};
