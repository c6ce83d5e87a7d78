var probe = require("probe");
var fs = require("fs");
var { promisify } = require("util");

async function load(name) {
  let text;
  try {
    text = await fs.promises.readFile("read/" + name, "utf8");
  } catch (err) {
    if (err.code === "ENOENT") return "default";
    throw err;
  }
  return promisify(probe.client.clientGet).call(probe.client, "check", text);
}

async function copyAsync(name) {
  if (probe.flag("cached")) return;
  const text = await load(name);
  await Promise.all(["left", "right"].map((target) => fs.promises.writeFile(target, text)));
}

exports.copy = function (name, cb) {
  copyAsync(name).then(() => cb(), cb);
};
