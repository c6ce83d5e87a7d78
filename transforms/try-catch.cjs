module.exports = require("../dist/src/jscodeshift/bridge.cjs")(["try-catch"]);
