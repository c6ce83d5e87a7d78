// Notes on declared targets that cannot run or parse what the migration adds.
import { dirname } from "node:path";
import semver from "semver";
import type { FileText, Note, Source, Workspace } from "../model/engine-io.js";
import { type File, parseFile } from "../syntax/file.js";
import { type DeclaredTarget, targetsAround } from "./declared-targets.js";
import { type Feature, FEATURES, featuresIn } from "./features.js";
import { noteOn } from "./project-files.js";

interface Excess {
  target: DeclaredTarget;
  feature: Feature;
}

/** Remembers each file's answer, because review and verification plan the same text again and again. */
export class OutgrownTargets {
  readonly #sources: Map<string, Source>;
  readonly #targets = new Map<string, DeclaredTarget[]>();
  readonly #last = new Map<string, { text: string; excesses: Excess[] }>();

  constructor(private readonly workspace: Workspace) {
    this.#sources = new Map(workspace.sources.map((source) => [source.path, source]));
  }

  notesOn(files: readonly FileText[]): Note[] {
    const byTarget = new Map<string, { target: DeclaredTarget; features: Set<Feature> }>();
    for (const { target, feature } of files.flatMap((file) => this.#excessesIn(file))) {
      const key = `${target.code} ${target.path}`;
      if (!byTarget.has(key)) byTarget.set(key, { target, features: new Set() });
      byTarget.get(key)!.features.add(feature);
    }
    return [...byTarget.values()].map(({ target, features }) => this.#describe(target, [...features]));
  }

  #excessesIn({ path, text }: FileText): Excess[] {
    if (this.#last.get(path)?.text !== text) this.#last.set(path, { text, excesses: this.#compare(path, text) });
    return this.#last.get(path)!.excesses;
  }

  #compare(path: string, text: string): Excess[] {
    const folder = dirname(path);
    if (!this.#targets.has(folder)) this.#targets.set(folder, targetsAround(this.workspace, path));
    const targets = this.#targets.get(folder)!;
    const tooNew = FEATURES.filter((feature) => targets.some((target) => target.needs(feature)));
    if (tooNew.length === 0) return [];
    const source = this.#sources.get(path) ?? { path, text: "", rewritable: true, namedAlone: false };
    const after: File = parseFile({ ...source, text });
    const used = featuresIn(after.tree, tooNew);
    const usedBefore = used.length > 0 ? featuresIn(parseFile(source).tree, used) : [];
    return used
      .filter((feature) => !usedBefore.includes(feature))
      .flatMap((feature) =>
        targets.flatMap((target) =>
          target.needs(feature) && target.appliesTo(after, feature) ? { target, feature } : [],
        ),
      );
  }

  #describe(target: DeclaredTarget, features: Feature[]): Note {
    const versionOf = (feature: Feature): semver.SemVer => semver.coerce(target.needs(feature))!;
    const newestFirst = features.sort((a, b) => versionOf(b).compare(versionOf(a)));
    const short = (feature: Feature): string => target.needs(feature)!.replace(/(\.0)+$/, "");
    const list = newestFirst.map((feature) => `${feature.name} (${short(feature)})`).join(", ");
    const message = `${target.statement}, but the migrated code uses ${list}. ${target.advice(short(newestFirst[0]))}`;
    return noteOn(this.workspace, target.path, target.code, message);
  }
}
