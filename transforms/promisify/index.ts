import type { Transform } from "../../src/hosts/host.js";
import { convertBridge } from "./needless-bridges.js";
import { convertToThen } from "./then.js";
import { convertWrapper } from "./wrappers.js";

export const PROMISIFY: Transform = {
  ways: {
    settlement: convertToThen,
    bridge: convertBridge,
    wrapper: (node, lowering) => convertWrapper(node, false, lowering),
    "wrapping-function": (node, lowering) => convertWrapper(node, true, lowering),
  },
};
