import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { findProgram, freePort, homeFor, HOST, launch } from "./processes.js";

// Debian keeps PostgreSQL's programs off the path.
const POSTGRES_VERSIONS = "/usr/lib/postgresql";

export async function startPostgres(folder) {
  const versions = existsSync(POSTGRES_VERSIONS) ? readdirSync(POSTGRES_VERSIONS) : [];
  const folders = versions.map((version) => join(POSTGRES_VERSIONS, version, "bin"));
  const home = homeFor(folder, "postgres");
  const data = join(home.cwd, "data");
  const init = ["-A", "trust", "-U", "postgres", "--no-locale", "--no-sync", "-D", data];
  execFileSync(findProgram("initdb", folders), init, { ...home, stdio: "pipe" });
  const port = await freePort();
  const args = ["-D", data, "-h", HOST, "-p", port, "-k", home.cwd, "-F"];
  const options = { ...home, ready: /ready to accept connections/, signal: "SIGINT" };
  return { port, stop: await launch(findProgram("postgres", folders), args, options) };
}

export async function startMariaDb(folder) {
  const home = homeFor(folder, "mariadb");
  const common = ["--no-defaults", `--datadir=${join(home.cwd, "data")}`, "--innodb-log-file-size=8M"];
  const init = [...common, "--auth-root-authentication-method=normal"];
  execFileSync(findProgram("mariadb-install-db"), init, { ...home, stdio: "pipe" });
  const port = await freePort();
  const args = [...common, `--bind-address=${HOST}`, `--port=${port}`, `--socket=${join(home.cwd, "socket")}`];
  return { port, stop: await launch(findProgram("mariadbd"), args, { ...home, ready: /ready for connections/ }) };
}

export async function startRedis(folder) {
  const port = await freePort();
  const args = ["--bind", HOST, "--port", port, "--save", ""];
  const options = { ...homeFor(folder, "redis"), ready: /Ready to accept connections/ };
  return { port, stop: await launch(findProgram("redis-server"), args, options) };
}
