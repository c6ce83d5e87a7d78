module.exports = require("../dist/src/jscodeshift/bridge.cjs")(["control-flow"]);
