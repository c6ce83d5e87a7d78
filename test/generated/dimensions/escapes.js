// The program hands its object, or a function that returns a promise, to code that it does not own.
import { block, lines } from "../render/context.js";
import { insertStatement } from "./special-step.js";
import { USES } from "./uses.js";

function handOverPromiseFunction(tree, twist) {
  return insertStatement(tree, twist, (at, rest) => {
    const { module } = at;
    const exclaim = block("function (text)", "console.log(text);", "return text + '!';");
    module.helpers.add(block("function fetchText(input)", `return ${module.promiseCall("input")}.then(${exclaim});`));
    const kindOf = module.define(twist.place, "kindOf", ["value"], "return Object.prototype.toString.call(value);");
    return lines(at.log(`${kindOf}(fetchText)`), rest(at));
  });
}

export const escapes = {
  variants: [...Object.keys(USES), "promise function"],
  places: ["unseen", "dependency", "backend"],
  apply(tree, twist) {
    const { variant, place } = twist;
    if (variant === "promise function") return handOverPromiseFunction(tree, twist);
    const defineTaker = (module, entry) =>
      module.define(
        place,
        "take",
        ["api"],
        USES[variant]({ module, entry, isUnseen: place === "unseen", isInstalled: place === "dependency" }),
      );
    // A driver that is only read would keep every signature anyway.
    return { ...tree, driver: tree.driver === "outside" ? "sibling" : tree.driver, defineTaker };
  },
};
