// Decides which helper file each migrated file imports: as few files as can serve them safely.
import { dirname, join } from "node:path";
import type { Program } from "../analysis/program/program.js";
import type { File } from "../syntax/file.js";
import { append } from "../syntax/scopes.js";
import { clashes, HELPER_STEM, isHelperFile, namesakesIn } from "./helper-file.js";
import { type Home, homeOf } from "./home.js";
import { canImport, extensionIn, type Flavour, type ModuleSystem, moduleSystemOf } from "./module-system.js";
import { requestedPlace } from "./requested-place.js";

export interface HelperPlace {
  /** Absolute. */
  path: string;
  flavour: Flavour;
  /** The file as an earlier run wrote it. It may lie outside `paths`. */
  existing?: File;
}

/** Files of one package that import in the same way. */
interface Group {
  home: Home;
  system: ModuleSystem;
  users: File[];
}

/**
 * `users` are all the files that need a helper, and `option` is `--helper`. Files that share a helper file get the
 * same object; a file that gets undefined has to hold the helper itself.
 */
export function placeHelpers(
  program: Program,
  users: readonly File[],
  option: string | undefined,
): Map<File, HelperPlace | undefined> {
  const places = new Map<File, HelperPlace | undefined>(users.map((file) => [file, undefined]));
  if (option === "inline") return places;
  const importers = users.filter((file) => canImport(program, file));
  const requested = option === undefined ? undefined : requestedPlace(program, option, importers);
  for (const file of requested?.users ?? []) places.set(file, requested!.place);

  const unplaced = importers.filter((file) => !places.get(file));
  for (const group of groupsOf(program, unplaced)) {
    const taken = new Set([...places.values()].flatMap((place) => place ?? []));
    for (const [file, place] of cover(group, candidatesFor(program, group, [...taken]))) places.set(file, place);
  }
  return places;
}

/** The largest first, so that it gets the best folder. */
function groupsOf(program: Program, users: readonly File[]): Group[] {
  const byKey = new Map<string, File[]>();
  for (const file of users)
    append(byKey, JSON.stringify([program.packages.ownerOf(file.path)?.folder, moduleSystemOf(program, file)]), file);
  return [...byKey.values()]
    .sort((a, b) => b.length - a.length)
    .map((files) => ({
      home: homeOf(program, files[0].path),
      system: moduleSystemOf(program, files[0]),
      users: files,
    }));
}

/** The helper files that exist or could be added, the best first. */
function candidatesFor(program: Program, { home, system, users }: Group, taken: readonly HelperPlace[]): HelperPlace[] {
  const { flavour } = system;
  const placeIn = (folder: string): HelperPlace | undefined => {
    const path = join(folder, HELPER_STEM + extensionIn(program, folder, system));
    const rival = taken.find((place) => clashes(place.path, path));
    if (rival) return rival.path === path && rival.flavour === flavour ? rival : undefined;
    const namesakes = namesakesIn(program, folder).map((each) => program.packages.fileAt(each));
    if (!namesakes.every((file) => file !== undefined && isHelperFile(file))) return undefined;
    const existing = namesakes.find((file) => clashes(file!.path, path));
    if (!existing) return { path, flavour };
    const fits = existing.path === path && moduleSystemOf(program, existing).flavour === flavour;
    return fits ? { path, flavour, existing } : undefined;
  };
  const places = home.foldersFor(users).flatMap((folder) => placeIn(folder) ?? []);
  return places.filter(({ path }) => homeOf(program, path) === home);
}

/** Uses the files that exist, and then adds whichever serves most of the rest, for as long as one is worth adding. */
function cover({ home, users }: Group, candidates: readonly HelperPlace[]): Map<File, HelperPlace> {
  const places = new Map<File, HelperPlace>();
  const unplaced = (): File[] => users.filter((file) => !places.has(file));
  for (const place of candidates.filter(({ existing, path }) => existing && !home.isListed(path)))
    for (const file of unplaced()) if (home.serves(place.path, file)) places.set(file, place);

  for (let rest = unplaced(); rest.length > 0; rest = unplaced()) {
    let best: { place: HelperPlace; served: File[] } | undefined;
    for (const place of candidates) {
      const served = rest.filter((file) => home.serves(place.path, file));
      const isWorthAFile = served.length > 1 || home.isGiven(dirname(place.path));
      const isBetter = isWorthAFile && served.length > (best?.served.length ?? 0);
      if (isBetter && !home.isListed(place.path)) best = { place, served };
      if (best?.served.length === rest.length) break;
    }
    if (!best) break;
    for (const file of best.served) places.set(file, best.place);
  }
  return places;
}
