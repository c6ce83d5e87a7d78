// Migrates the text of an application. It is never run, so this says nothing about behaviour.
import { installForReading } from "../corpus/cache.js";
import { measureMigration } from "../measure/migration.js";
import { reportMigrations } from "../measure/report.js";

export async function measureApplications({ applications }) {
  const results = [];
  for (const entry of applications) {
    await installForReading(entry);
    console.error(`migrating ${entry.name}`);
    results.push(await measureMigration(entry, {}));
  }
  reportMigrations(results);
}
