import { expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { PRIVATE, project, snapshot } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

async function review(source, answers, options) {
  const cwd = project({ ...PRIVATE, "a.js": source });
  const proposals = [];
  await migrate({ cwd, write: true, review: (proposal) => answers[proposals.push(proposal) - 1], ...options });
  const asked = proposals.map(({ changes }) => changes.map(({ id }) => id).join("+"));
  return { proposals, asked, files: snapshot(cwd) };
}

test.each([
  [["accept", "reject", "accept"], "new a\nold b\nnew c\n"],
  [["reject", "accept-rest"], "old a\nnew b\nnew c\n"],
  [["accept", "quit"], "new a\nold b\nold c\n"],
  [["quit"], "old a\nold b\nold c\n"],
])("%j", async (answers, expected) => {
  const { asked, files } = await review("old a\nold b\nold c\n", answers);
  expect(asked).toHaveLength(answers.length);
  expect(files["a.js"]).toBe(expected);
});

test("each change is shown on top of those accepted, and a rejected one creates no file", async () => {
  const { proposals, files } = await review("old a\nold b helped\n", ["accept", "reject"]);
  expect(proposals[1]).toMatchObject({
    remaining: 1,
    files: [
      { file: "a.js", before: "new a\nold b helped\n", after: "new a\nnew b\n" },
      { file: "helper.js", before: null },
    ],
  });
  expect(files).toEqual({ ...PRIVATE, "a.js": "new a\nold b helped\n" });
});

test("a change is offered after the one it needs, and not at all without it", async () => {
  expect((await review("old a needs b\nold b\n", ["accept", "accept"])).asked).toEqual(["b", "a"]);
  expect((await review("old a needs b\nold b\n", ["reject"])).asked).toEqual(["b"]);
});

test("changes that need each other are offered together", async () => {
  const { asked, files } = await review("old c needs a\nold a needs b\nold b needs a\n", ["accept", "reject"]);
  expect(asked).toEqual(["a+b", "c"]);
  expect(files["a.js"]).toBe("old c needs a\nnew a\nnew b\n");
});

test("verification does not bring back what was rejected", async () => {
  const { files } = await review("old a\nold b\nold c\n", ["reject", "accept-rest"], { verify: "grep 'old c' a.js" });
  expect(files["a.js"]).toBe("old a\nnew b\nold c\n");
});
