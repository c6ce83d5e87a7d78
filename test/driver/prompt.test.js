import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { checkout, node } from "./support/project.js";
import { SMALL } from "./support/results.js";

test("the prompt shows assumptions, and after `p` asks only about changes that need judgement", () => {
  const [assumed, proven] = [
    { ...SMALL.changes[0], repairs: [] },
    { ...SMALL.changes[1], signature: undefined },
  ];
  const script = `import { Prompt } from "${pathToFileURL(join(checkout, "dist/src/cli/prompt.js"))}";
    const prompt = new Prompt();
    for (const change of ${JSON.stringify([proven, proven, assumed, proven])})
      console.log(await prompt.ask({ changes: [change], files: [], remaining: 1, revised: false }));
    prompt.close();`;
  const { stdout, stderr } = node(checkout, ["--input-type=module", "-e", script], { input: "p\nn\n" });
  expect(stdout).toBe("accept\naccept\nreject\naccept\n");
  expect(stderr.match(/Accept\?/g)).toHaveLength(2);
  expect(stderr).toMatch(
    /save: becomes async\nProven[^]*load: becomes async\nAssumed of db\.get: calls-back-once\. \w/,
  );
});
