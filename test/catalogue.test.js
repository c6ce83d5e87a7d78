import semver from "semver";
import { describe, expect, test } from "vitest";
import { CATALOGUE } from "../src/catalogue/index.ts";

const entriesOf = (library) => Object.values(library.shapes).flatMap((shape) => Object.values(shape));

describe.each([...CATALOGUE])("%s", (_specifier, libraries) => {
  test("every shape is defined and can be reached", () => {
    for (const library of libraries) {
      const used = entriesOf(library).flatMap((entry) => [entry.returns, entry.yields, entry.shape]);
      const registered = entriesOf(library).flatMap(({ registers }) => [
        registers?.memberOf,
        ...Object.values(registers?.hooks ?? {}),
      ]);
      const listed = [
        library.requestShape,
        ...(library.records ?? []),
        ...Object.entries(library.extensions ?? {}).flat(),
      ];
      expect(new Set(["module", ...used, ...registered, ...listed].filter(Boolean))).toEqual(
        new Set(Object.keys(library.shapes)),
      );
    }
  });

  test("version ranges are valid and do not overlap", () => {
    const ranges = libraries.map((library) => library.versions ?? "*");
    for (const [index, range] of ranges.entries()) {
      expect(semver.validRange(range)).not.toBeNull();
      expect(ranges.slice(0, index).filter((earlier) => semver.intersects(earlier, range))).toEqual([]);
    }
  });

  test("promise forms are complete and apply to some version", () => {
    const broken = libraries.flatMap((library) =>
      entriesOf(library).filter(
        ({ promise }) =>
          promise &&
          ((promise.via === "suffix") !== Boolean(promise.method) ||
            !semver.intersects(promise.versions ?? "*", library.versions ?? "*")),
      ),
    );
    expect(broken).toEqual([]);
  });
});
