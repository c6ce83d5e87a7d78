import { bcrypt, bcryptjs, jsonwebtoken } from "./libraries/auth.js";
import { awsClient, awsDynamoDb, awsSdk } from "./libraries/aws-sdk.js";
import { glob, mkdirp, rimraf } from "./libraries/files.js";
import { fsExtra, gracefulFs } from "./libraries/fs-wrappers.js";
import { ioredis } from "./libraries/ioredis.js";
import { mongodb } from "./libraries/mongodb.js";
import { mongoose } from "./libraries/mongoose.js";
import { mysql, mysql2 } from "./libraries/mysql.js";
import { nodemailer } from "./libraries/nodemailer.js";
import { pg } from "./libraries/pg.js";
import { redis } from "./libraries/redis.js";
import { request } from "./libraries/request.js";
import { expressSession, passport } from "./libraries/sessions.js";
import { sqlite3 } from "./libraries/sqlite3.js";
import { childProcess } from "./node/child-process.js";
import { crypto } from "./node/crypto.js";
import { dns } from "./node/dns.js";
import { fs } from "./node/fs.js";
import { http, net, tls } from "./node/network.js";
import { readline } from "./node/readline.js";
import { stream } from "./node/stream.js";
import { zlib } from "./node/zlib.js";
import type { Library } from "./types.js";

/** By import specifier, whose last part may be `*`. A library whose majors differ has one entry for each range. */
export const CATALOGUE: ReadonlyMap<string, readonly Library[]> = new Map(
  Object.entries({
    child_process: [childProcess],
    crypto: [crypto],
    dns: [dns],
    fs: [fs],
    http: [http],
    https: [http],
    net: [net],
    readline: [readline],
    stream: [stream],
    tls: [tls],
    zlib: [zlib],

    "aws-sdk": [awsSdk],
    "aws-sdk/clients/*": [awsClient],
    "aws-sdk/clients/all": [awsSdk],
    "aws-sdk/clients/dynamodb": [awsDynamoDb],
    bcrypt: [bcrypt],
    bcryptjs: [bcryptjs],
    "express-session": [expressSession],
    "fs-extra": [fsExtra],
    glob: [glob],
    "graceful-fs": [gracefulFs],
    ioredis: [ioredis],
    jsonwebtoken: [jsonwebtoken],
    mkdirp: [mkdirp],
    mongodb,
    mongoose,
    mysql: [mysql],
    mysql2: [mysql2],
    nodemailer: [nodemailer],
    passport,
    pg: [pg],
    redis,
    request: [request],
    rimraf: [rimraf],
    sqlite3: [sqlite3],
  }),
);

export function librariesFor(specifier: string): readonly Library[] {
  const name = specifier.replace(/(\/.*)\.js$/, "$1");
  return CATALOGUE.get(name) ?? CATALOGUE.get(name.replace(/\/[^/]+$/, "/*")) ?? [];
}
