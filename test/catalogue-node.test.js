import crypto from "node:crypto";
import dns from "node:dns";
import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import os from "node:os";
import path from "node:path";
import { PassThrough, Readable } from "node:stream";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { CATALOGUE } from "../src/catalogue/index.ts";

const require = createRequire(import.meta.url);
const builtIns = [...CATALOGUE].filter(([, [library]]) => library.builtIn).map(([name]) => name);
const shapeOf = (module, shape = "module") => CATALOGUE.get(module)[0].shapes[shape];
const oneShots = (module) => Object.entries(shapeOf(module)).filter(([, entry]) => entry.kind === "one-shot");
const callBack = (fn, args) => new Promise((resolve) => fn(...args, (...outcome) => resolve(outcome)));

const root = fs.mkdtempSync(path.join(os.tmpdir(), "catalogue-"));
const descriptors = [];
afterAll(() => {
  for (const descriptor of descriptors) fs.closeSync(descriptor);
  fs.rmSync(root, { recursive: true });
});

const absent = () => path.join(fs.mkdtempSync(root + path.sep), "entry");
const made = (make) => () => {
  const name = absent();
  make(name);
  return name;
};
const file = made((name) => fs.writeFileSync(name, "text"));
const folder = made((name) => fs.mkdirSync(name));
const link = made((name) => fs.symlinkSync("target", name));
const fd = (flags = "r+") => descriptors[descriptors.push(fs.openSync(file(), flags)) - 1];
const bytes = Buffer.from("text");
const keys = crypto.generateKeyPairSync("ed25519");
const each = (names, args) => Object.fromEntries(names.split(" ").map((name) => [name, args]));

/** Arguments on which each API succeeds. */
const SAMPLES = {
  fs: {
    ...each("access lstat readFile realpath rm stat statfs truncate unlink open", () => [file()]),
    ...each("opendir readdir rmdir", () => [folder()]),
    ...each("mkdir mkdtemp", () => [absent()]),
    ...each("copyFile cp link rename symlink", () => [file(), absent()]),
    ...each("appendFile writeFile", () => [file(), "text"]),
    ...each("chmod lchmod", () => [file(), 0o600]),
    ...each("chown lchown", () => [file(), -1, -1]),
    ...each("utimes lutimes", () => [file(), 1, 1]),
    ...each("fdatasync fstat fsync ftruncate", () => [fd()]),
    ...each("read write", () => [fd(), Buffer.alloc(4), 0, 4, 0]),
    ...each("readv writev", () => [fd(), [Buffer.alloc(4)]]),
    readlink: () => [link()],
    close: () => [fs.openSync(file())],
    fchmod: () => [fd(), 0o600],
    fchown: () => [fd(), -1, -1],
    futimes: () => [fd(), 1, 1],
  },
  zlib: {
    ...each("brotliCompress deflate deflateRaw gzip", () => [bytes]),
    ...each("gunzip unzip", () => [zlib.gzipSync(bytes)]),
    brotliDecompress: () => [zlib.brotliCompressSync(bytes)],
    inflate: () => [zlib.deflateSync(bytes)],
    inflateRaw: () => [zlib.deflateRawSync(bytes)],
  },
  crypto: {
    ...each("generatePrime pseudoRandomBytes randomBytes randomInt", () => [16]),
    checkPrime: () => [7n],
    generateKey: () => ["hmac", { length: 64 }],
    generateKeyPair: () => ["ed25519", {}],
    hkdf: () => ["sha256", "key", "salt", "info", 8],
    pbkdf2: () => ["secret", "salt", 1, 8, "sha256"],
    randomFill: () => [Buffer.alloc(4)],
    scrypt: () => ["secret", "salt", 8, { N: 2 }],
    sign: () => [null, bytes, keys.privateKey],
    verify: () => [null, bytes, keys.publicKey, crypto.sign(null, bytes, keys.privateKey)],
  },
  child_process: {
    exec: () => ["echo text"],
    execFile: () => [process.execPath, ["--version"]],
  },
  stream: {
    pipeline: () => [Readable.from(["text"]), new PassThrough().resume()],
    finished: () => [Readable.from(["text"]).resume()],
  },
};

test("exactly the built-in modules are marked as such", () => {
  expect(builtIns).toEqual([...CATALOGUE.keys()].filter(isBuiltin));
});

describe.each(builtIns)("%s", (module) => {
  const api = require(module);

  test("every name and promise form exists", () => {
    for (const [name, entry] of Object.entries(shapeOf(module))) {
      expect(name in api, name).toBe(true);
      if (entry.promise) expect(api.promises[name], name).toBeTypeOf("function");
    }
  });

  // Reading Node's own list covers the DNS entries without a query.
  test("promisifyKeys are the keys that Node declares", () => {
    const declared = (fn) => {
      const symbol = Object.getOwnPropertySymbols(fn ?? {}).find((key) => key.description === "customPromisifyArgs");
      return symbol && fn[symbol];
    };
    const plain = oneShots(module).filter(([name]) => !api[name]?.[promisify.custom]);
    expect(plain.map(([name, entry]) => [name, entry.promisifyKeys])).toEqual(
      plain.map(([name]) => [name, declared(api[name])]),
    );
  });
});

describe.each(Object.keys(SAMPLES))("real calls of %s", (module) => {
  const api = require(module);

  // `lchmod` is defined on macOS only.
  test.each(oneShots(module).filter(([name]) => api[name]))("%s", async (name, entry) => {
    const sample = SAMPLES[module][name];
    const [error, ...results] = await callBack(api[name], sample());
    expect(error).toBeFalsy();
    if (entry.results !== "varies") expect(results).toHaveLength(entry.results);
    if (entry.yieldsDescriptor) fs.closeSync(results[0]);
    if (entry.promisifyKeys) {
      expect(Object.keys(await promisify(api[name])(...sample()))).toEqual(entry.promisifyKeys);
    }
    if (entry.promise) {
      const value = await api.promises[name](...sample());
      expect(value?.constructor).toBe(results[0]?.constructor);
      if (entry.yields === "Dir") for (const dir of [value, results[0]]) dir.closeSync();
    }
  });
});

describe("fs.promises", () => {
  const forms = oneShots("fs").filter(([, entry]) => entry.promise);

  test.each(forms)("%s fails as the callback form does", async (name) => {
    const missing = path.join(absent(), "deeper");
    const args = SAMPLES.fs[name]().map((arg) => (String(arg).startsWith(root) ? missing : arg));
    if (name === "cp") args[1] = absent();
    const [{ code, syscall }] = await callBack(fs[name], args);
    await expect(fs.promises[name](...args)).rejects.toMatchObject({ code, syscall });
  });

  test.each(forms.filter(([, entry]) => entry.promise.refusesDescriptor))("%s refuses a descriptor", async (name) => {
    const [, ...rest] = SAMPLES.fs[name]();
    await expect(fs.promises[name](fd(), ...rest)).rejects.toMatchObject({ code: "ERR_INVALID_ARG_TYPE" });
  });
});

test("a failed read delivers results beside its error", async () => {
  const buffer = Buffer.alloc(4);
  expect(await callBack(fs.read, [fd("w"), buffer, 0, 4, 0])).toEqual([expect.any(Error), 0, buffer]);
  expect(shapeOf("fs").read.resultsBesideError).toBe(true);
});

test("a failed command has its output on the promisified error", async () => {
  const error = await promisify(require("child_process").exec)("exit 1").catch((reason) => reason);
  expect(Object.keys(error)).toEqual(expect.arrayContaining([...shapeOf("child_process").exec.promisifyKeys]));
});

test("lookup yields an object, except with `all`", async () => {
  // Node answers for a literal address without a query.
  const { promisifyKeys, exceptOption } = shapeOf("dns").lookup;
  expect(Object.keys(await promisify(dns.lookup)("127.0.0.1"))).toEqual(promisifyKeys);
  expect(await promisify(dns.lookup)("127.0.0.1", { [exceptOption]: true })).toBeInstanceOf(Array);
});

test.each([
  ["fs", "Dir", fs.Dir],
  ["dns", "Resolver", dns.Resolver],
  ["child_process", "ChildProcess", require("child_process").ChildProcess],
  ["readline", "Interface", require("readline").Interface],
  ["net", "Server", require("net").Server],
  ["net", "Client", require("net").Socket],
  ["http", "Server", require("http").Server],
  ["http", "Client", require("http").ClientRequest],
])("%s: every method of %s exists", (module, shape, { prototype }) => {
  expect(Object.keys(shapeOf(module, shape)).filter((name) => !(name in prototype))).toEqual([]);
});
