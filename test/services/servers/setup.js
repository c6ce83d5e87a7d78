// Starts every server on a free loopback port, with its data in a temporary folder, and stops them afterwards.
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startMariaDb, startPostgres, startRedis } from "./databases.js";
import { startMongoStandIn } from "./mongo-wire.js";

const SERVERS = {
  PG_PORT: startPostgres,
  MYSQL_PORT: startMariaDb,
  REDIS_PORT: startRedis,
  MONGO_PORT: startMongoStandIn,
};

export default async function setup({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), "uncallback-services-"));
  chmodSync(folder, 0o755);
  const started = [];
  const stopAll = async () => {
    await Promise.all(started.map((server) => server.stop()));
    rmSync(folder, { recursive: true, force: true });
  };
  const ports = {};
  try {
    for (const [variable, start] of Object.entries(SERVERS)) {
      started.push(await start(folder));
      ports[variable] = String(started.at(-1).port);
    }
  } catch (error) {
    await stopAll();
    throw error;
  }
  provide("ports", ports);
  return stopAll;
}
