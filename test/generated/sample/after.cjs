var probe = require("probe");
var fs = require("fs");
var { fromCallback, withCallbackNoResult } = require("./helpers");

async function load(name) {
  let text;
  try {
    text = await fs.promises.readFile("read/" + name, "utf8");
  } catch (err) {
    if (err.code === "ENOENT") return "default";
    throw err;
  }
  return fromCallback((cb) => probe.client.clientGet("check", text, cb));
}

exports.copy = withCallbackNoResult(async function (name) {
  if (probe.flag("cached")) return;
  const text = await load(name);
  await Promise.all(["left", "right"].map((target) => fs.promises.writeFile(target, text)));
});
