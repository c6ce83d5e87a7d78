// Moves the functions that the others call into a second file, `parts.js`, and joins the two in one of several ways.
import { defineMembers, hasInstance } from "../render/containers.js";
import { block, lines } from "../render/context.js";

const namesOf = (members) => members.map(({ name }) => name);

/** A caller that is easy to find, and so tempts the engine to take it for the only one. */
const plainCaller = (name) =>
  block(
    "function warmUp()",
    `require('./parts').${name}('warm', ${block("function (err)", "if (err) console.log('cold');")});`,
  );

/** For plain functions: what `lib.js` imports, and how it then spells the function `name`. */
const IMPORTS = {
  namespace: () => ({ head: "var parts = require('./parts');", spell: (name) => `parts.${name}` }),
  destructured: (names) => ({ head: `const { ${names.join(", ")} } = require('./parts');`, spell: (name) => name }),
  lazy: () => ({ spell: (name) => `require('./parts').${name}` }),
  mapped: (names) => ({
    head: lines("var parts = ['./parts'].map(require)[0];", plainCaller(names.at(-1))),
    spell: (name) => `parts.${name}`,
  }),
};

function importFunctions(container, moved, kept, variant) {
  const { head, spell } = IMPORTS[variant](namesOf(moved));
  const call = new RegExp(`(?:exports\\.)?\\b(${namesOf(moved).join("|")})(?=\\(|\\.(?:call|apply)\\()`, "g");
  const members = kept.map((each) => ({ ...each, body: each.body.replace(call, (_, name) => spell(name)) }));
  // The library keeps its surface: what it held is still there under the same name.
  const aliases = namesOf(moved).flatMap((name) => {
    if (container === "exports") return `exports.${name} = ${spell(name)};`;
    const isNamedLater = moved.find((each) => each.name === name).exported && variant !== "destructured";
    return isNamedLater ? `var ${name} = ${spell(name)};` : [];
  });
  const exported = container === "exports" ? [] : namesOf(moved).map((name) => `exports.${name} = ${name};`);
  return {
    library: [lines(head, aliases), ...defineMembers({ container, members })],
    parts: [...defineMembers({ container, members: moved }), lines(exported)],
  };
}

/** For methods: a base class, a function that adds to the prototype, or a mixin. */
const JOINS = {
  class: (library, parts) => ({
    library: [
      "var Base = require('./parts');",
      library[0].replace("Service", "Service extends Base").replace("this.name = name;", "super(name);"),
    ],
    parts: [parts[0].replace("Service", "Base"), "module.exports = Base;"],
  }),
  prototype: (library, parts) => ({
    library: [...library, "require('./parts')(Service);"],
    parts: [`module.exports = ${block("function (Service)", parts.slice(1))};`],
  }),
  object: (library, parts) => ({
    library: [...library, "Object.assign(service, require('./parts'));"],
    parts: [...parts, "module.exports = service;"],
  }),
};

export const modules = {
  variants: Object.keys(IMPORTS),
  places: ["two files"],
  apply: (tree, { variant, position }) => ({
    ...tree,
    // A member is defined after those that it calls, so `parts.js` never needs `lib.js`.
    split({ container, members }) {
      const count = 1 + (position % members.length);
      const [moved, kept] = [members.slice(0, count), members.slice(count)];
      if (!hasInstance(container)) return importFunctions(container, moved, kept, variant);
      return JOINS[container](
        defineMembers({ container, members: kept }),
        defineMembers({ container, members: moved }),
      );
    },
  }),
};
