module.exports = require("../dist/src/jscodeshift/bridge.cjs")(["promisify"]);
