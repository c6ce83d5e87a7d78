// Decoding is lossless: encoding the text again gives the very same bytes.
import { isUtf8 } from "node:buffer";
import type { Encoding } from "../model/migrate-api.js";

export interface Decoded {
  encoding: Encoding;
  /** The byte-order mark as it decodes, or "". */
  bom: string;
  text: string;
}

// The second is a UTF-8 mark on a file that is not valid UTF-8.
const BOM = /^(?:\uFEFF|\xEF\xBB\xBF)/;

function detectEncoding(bytes: Buffer): Encoding {
  if (bytes.length >= 2 && bytes.length % 2 === 0) {
    // Source starts with a mark or with ASCII, whose other byte is zero in UTF-16.
    const [first, second] = bytes;
    if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf16le";
    if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf16be";
  }
  // Latin-1 maps each byte to one character, so other single-byte code pages survive it too.
  return isUtf8(bytes) ? "utf8" : "latin1";
}

export function splitBom(whole: string): { bom: string; text: string } {
  const bom = BOM.exec(whole)?.[0] ?? "";
  return { bom, text: whole.slice(bom.length) };
}

export function decode(bytes: Buffer): Decoded {
  const encoding = detectEncoding(bytes);
  const whole = encoding === "utf16be" ? Buffer.from(bytes).swap16().toString("utf16le") : bytes.toString(encoding);
  return { encoding, ...splitBom(whole) };
}

export function encode(whole: string, encoding: Encoding): Buffer {
  return encoding === "utf16be" ? Buffer.from(whole, "utf16le").swap16() : Buffer.from(whole, encoding);
}

export function canEncode(whole: string, encoding: Encoding): boolean {
  return encoding !== "latin1" || !/[\u0100-\uFFFF]/.test(whole);
}
