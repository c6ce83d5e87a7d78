// Listeners on `process`, with a driver that throws the error that it gets. The crash must reach the same listener.
import { block, lines } from "../render/context.js";
import { choose } from "../render/scope.js";

const EVENTS = {
  rejections: ["unhandledRejection"],
  both: ["unhandledRejection", "uncaughtException"],
  exceptions: ["uncaughtException"],
};

const listen = (event) => `process.on('${event}', ${block("function (err)", `console.log('${event}', err);`)});`;

export const listeners = {
  variants: Object.keys(EVENTS),
  places: ["library", "main", "unseen"],
  apply(tree, { variant, place, position }) {
    const code = lines(EVENTS[variant].map(listen));
    const install = (layout) => {
      if (place === "unseen") layout.beforeMain.push(code);
      else layout.prepend(place === "main" ? layout.main : "lib.js", code);
    };
    return {
      ...tree,
      driver: tree.needsMain ? tree.driver : choose(["inline", "sibling", "outside"], position),
      driverThrows: true,
      hidesRejectionListener: place === "unseen" && variant !== "exceptions",
      finishes: [...tree.finishes, install],
    };
  },
};
