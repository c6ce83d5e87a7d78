// Git's form for a file that it cannot diff by lines, which UTF-16 is.
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";

const BASE85 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const LINE_LENGTHS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

function blobId(bytes: Buffer): string {
  return createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex");
}

function base85Line(bytes: Buffer): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  let line = LINE_LENGTHS[bytes.length - 1];
  for (let offset = 0; offset < padded.length; offset += 4) {
    const word = padded.readUInt32BE(offset);
    for (let power = 4; power >= 0; power--) line += BASE85[Math.floor(word / 85 ** power) % 85];
  }
  return `${line}\n`;
}

function literal(bytes: Buffer): string {
  const packed = deflateSync(bytes);
  let text = `literal ${bytes.length}\n`;
  for (let offset = 0; offset < packed.length; offset += LINE_LENGTHS.length) {
    text += base85Line(packed.subarray(offset, offset + LINE_LENGTHS.length));
  }
  return `${text}\n`;
}

export function binaryPatch(before: Buffer, after: Buffer): string {
  return `index ${blobId(before)}..${blobId(after)}\nGIT binary patch\n${literal(after)}${literal(before)}`;
}
