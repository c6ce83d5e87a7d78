import picocolors from "picocolors";
import type { Colors } from "picocolors/types.js";

/** Whether the stream may be sent colours and cursor movements. */
export function isFancy(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

export function colorsFor(stream: NodeJS.WriteStream): Colors {
  return picocolors.createColors(isFancy(stream));
}
