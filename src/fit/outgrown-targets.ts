// Notes on declared targets that cannot run or parse what the migration adds.
import { dirname } from "node:path";
import type { SemVer } from "semver";
import coerce from "semver/functions/coerce.js";
import type { FileText, Note, Source, Workspace } from "../model/engine-io.js";
import { type File, parseFile } from "../syntax/file.js";
import { type DeclaredTarget, targetsAround } from "./declared-targets.js";
import { type Feature, FEATURES, featuresIn } from "./features.js";
import { noteOn } from "./project-files.js";

interface Excess {
  target: DeclaredTarget;
  feature: Feature;
}

export class OutgrownTargets {
  readonly #sources: Map<string, Source>;
  readonly #targets = new Map<string, DeclaredTarget[]>();

  constructor(private readonly workspace: Workspace) {
    this.#sources = new Map(workspace.sources.map((source) => [source.path, source]));
  }

  notesOn(files: readonly FileText[]): Note[] {
    const byTarget = new Map<string, { target: DeclaredTarget; features: Set<Feature> }>();
    const keyOf = ({ code, path }: DeclaredTarget): string => `${code} ${path}`;
    // One file is enough to show a feature, so that most need not be parsed.
    const isNews = ({ target, feature }: Excess): boolean =>
      target.needs(feature) !== undefined && !byTarget.get(keyOf(target))?.features.has(feature);
    for (const file of files) {
      for (const { target, feature } of this.#excessesIn(file, isNews)) {
        if (!byTarget.has(keyOf(target))) byTarget.set(keyOf(target), { target, features: new Set() });
        byTarget.get(keyOf(target))!.features.add(feature);
      }
    }
    return [...byTarget.values()].map(({ target, features }) => this.#describe(target, [...features]));
  }

  #excessesIn({ path, text }: FileText, isNews: (excess: Excess) => boolean): Excess[] {
    const folder = dirname(path);
    if (!this.#targets.has(folder)) this.#targets.set(folder, targetsAround(this.workspace, path));
    const targets = this.#targets.get(folder)!;
    const suspects = FEATURES.filter(
      (feature) => targets.some((target) => isNews({ target, feature })) && feature.trace.test(text),
    );
    if (suspects.length === 0) return [];
    const source = this.#sources.get(path) ?? { path, text: "", rewritable: true, namedAlone: false };
    const after: File = parseFile({ ...source, text });
    const used = featuresIn(after.tree, suspects);
    const mayBeOld = used.filter(({ trace }) => trace.test(source.text));
    const usedBefore = mayBeOld.length > 0 ? featuresIn(parseFile(source).tree, mayBeOld) : [];
    return used
      .filter((feature) => !usedBefore.includes(feature))
      .flatMap((feature) => targets.map((target) => ({ target, feature })))
      .filter((excess) => isNews(excess) && excess.target.appliesTo(after, excess.feature));
  }

  #describe(target: DeclaredTarget, features: Feature[]): Note {
    const versionOf = (feature: Feature): SemVer => coerce(target.needs(feature))!;
    const newestFirst = features.sort((a, b) => versionOf(b).compare(versionOf(a)));
    const short = (feature: Feature): string => target.needs(feature)!.replace(/(\.0)+$/, "");
    const list = newestFirst.map((feature) => `${feature.name} (${short(feature)})`).join(", ");
    const message = `${target.statement}, but the migrated code uses ${list}. ${target.advice(short(newestFirst[0]))}`;
    return noteOn(this.workspace, target.path, target.code, message);
  }
}
