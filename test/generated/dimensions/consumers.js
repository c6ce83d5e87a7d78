// A second user of the library, in a file that may be rewritten, only read, not parsed, or not seen at all.
import { reachMember } from "../render/containers.js";
import { lines } from "../render/context.js";
import { USES } from "./uses.js";

const FILES = {
  unseen: { name: "node_modules/consumer/index.js", library: "../../lib", access: "unseen" },
  "read-only": { name: "tools/consumer.js", library: "../lib", access: "read-only" },
  "other language": { name: "consumer.es6", library: "./lib", access: "read-only" },
  rewritable: { name: "consumer.js", library: "./lib", access: "rewritable" },
};

export const consumers = {
  variants: Object.keys(USES),
  places: Object.keys(FILES),
  apply(tree, { variant, place }) {
    const { name, library, access } = FILES[place];
    const isUnseen = place === "unseen";
    function addConsumer(layout, module, entry) {
      const { setup = "var api = lib;" } = reachMember(module.container, entry.name, false);
      const imports = lines("var probe = require('probe');", `var lib = require('${library}');`);
      layout.add(name, lines(imports, setup, USES[variant]({ module, entry, isUnseen })), access);
      layout.rivalOfMain = name;
    }
    return {
      ...tree,
      // The seen caller tempts the engine to change the signature in place.
      driver: "sibling",
      needsMain: true,
      published: tree.published || isUnseen,
      finishes: [...tree.finishes, addConsumer],
    };
  },
};
