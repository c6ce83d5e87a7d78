// The command given to `uncallback --verify`: fails if the package in the working folder has lost a test.
import { PACKAGES } from "./cache.js";
import { brokenTests } from "./suite.js";

const entry = PACKAGES.find(({ name }) => name === process.argv[2]);
const broken = await brokenTests(entry, process.cwd(), 2);
for (const title of broken) console.log(`broke: ${title}`);
process.exitCode = broken.length > 0 ? 1 : 0;
