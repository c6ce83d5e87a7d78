module.exports = require("../dist/src/jscodeshift/bridge.cjs")(["promise-chains"]);
