import { expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { writeTree } from "../harness/file-tree.js";
import { plans } from "./support/fake-engine.js";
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

test("callees come first, and accepting needs no planning", async () => {
  const source = Array.from({ length: 300 }, (_, index) => `old f${index} awaits f${index + 1}\n`).join("");
  plans.length = 0;
  const { asked } = await review(source, Array(300).fill("accept"));
  expect(asked).toEqual(Array.from({ length: 300 }, (_, index) => `f${299 - index}`));
  expect(plans).toHaveLength(1);
});

test("a caller is shown with an adapter only once its callee is rejected", async () => {
  const shown = async (answers) => (await review("old a awaits b\n\nold b\n", answers)).proposals[1].files[0].after;
  expect(await shown(["accept", "accept"])).toBe("new a\n\nnew b\n");
  expect(await shown(["reject", "accept"])).toBe("new a adapted\n\nold b\n");
});

test("an accepted change that a rejection alters is offered again", async () => {
  const { proposals, asked, files } = await review("old a serves b\n\nold b\n", ["accept", "reject", "accept"]);
  expect(asked).toEqual(["a", "b", "a"]);
  expect(proposals[2]).toMatchObject({ revised: true, files: [{ after: "new a adapted\n\nold b\n" }] });
  expect(files["a.js"]).toBe("new a adapted\n\nold b\n");
});

test("reject leaves out changes by id, and says which others went with them", async () => {
  const cwd = project({ ...PRIVATE, "a.js": "old a needs b\nold b\nold c\n" });
  const { files, rejected } = await migrate({ cwd, reject: ["b"] });
  expect(files[0].after).toBe("old a needs b\nold b\nnew c\n");
  expect(rejected.map(({ change, reason }) => `${change.id} ${reason}`)).toEqual(["a dependent", "b rejected"]);
  await expect(migrate({ cwd, reject: ["z"] })).rejects.toThrow("cannot reject z: no change has that id");
});

test("reviewed holds only for the changes that were seen", async () => {
  const cwd = project({ ...PRIVATE, "a.js": "old c\nold b\nold a\n" });
  const { fingerprint } = await migrate({ cwd });
  const firstId = Buffer.from([0b001]).toString("base64url");
  expect((await migrate({ cwd, reviewed: `${fingerprint}.${firstId}` })).files[0].after).toBe("new c\nnew b\nold a\n");
  await expect(migrate({ cwd, reviewed: `${fingerprint}.` })).rejects.toThrow("is incomplete");

  const edited = { ...PRIVATE, "a.js": "old c\nold b\nold a\nmore\n" };
  writeTree(cwd, edited);
  await expect(migrate({ cwd, reviewed: fingerprint, write: true })).rejects.toThrow(
    "not the changes that were reviewed",
  );
  expect(snapshot(cwd)).toEqual(edited);
});
