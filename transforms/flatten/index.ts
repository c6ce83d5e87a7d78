import type { Transform } from "../../src/hosts/host.js";
import { convertInPlace } from "./callback-function.js";
import { convertWithFace, convertWithInlineFace } from "./faces.js";
import { lowerBody } from "./finisher.js";
import { convertPlainFunction } from "./plain-function.js";
import { convertRegion } from "./region.js";
import { convertWithTwin } from "./twin-function.js";

export const FLATTEN: Transform = {
  rule: { body: lowerBody },
  ways: {
    "in-place": (node, lowering) => convertInPlace(node, "in-place", lowering),
    broken: (node, lowering) => convertInPlace(node, "broken", lowering),
    test: (node, lowering) => convertInPlace(node, "test", lowering),
    face: convertWithFace,
    twin: convertWithTwin,
    inline: convertWithInlineFace,
    plain: convertPlainFunction,
    region: convertRegion,
  },
};
