// The files in which packages keep their helpers.
import type { Program } from "../analysis/program/program.js";
import type { FileText } from "../model/engine-io.js";
import { type HelperPlace, placeHelpers } from "../placement/place-helpers.js";
import { specifierOf } from "../placement/specifier.js";
import type { File } from "../syntax/file.js";
import { FACE_CORE, helperOf } from "../syntax/helpers.js";
import { helperSource, lacksProcess, withDependencies } from "./helper-source.js";
import { lineEndOf, styleOf } from "./style.js";

interface HelperFile {
  names: Set<string>;
  /** The files that use it. The first one lends it its style. */
  users: File[];
}

export class HelperFiles {
  private readonly places: Map<File, HelperPlace | undefined>;
  private readonly files = new Map<HelperPlace, HelperFile>();

  /** `users` are all the files that need a helper, and `option` is `--helper`. */
  constructor(
    private readonly program: Program,
    users: readonly File[],
    option: string | undefined,
  ) {
    this.places = users.length > 0 ? placeHelpers(program, users, option) : new Map<File, undefined>();
  }

  /** How the file imports the helper; undefined when it has to hold the helper itself. */
  specifierFor(file: File, name: string): string | undefined {
    const place = this.places.get(file);
    if (!place) return undefined;
    if (!this.files.has(place)) this.files.set(place, { names: new Set(), users: [] });
    this.files.get(place)!.names.add(name);
    this.files.get(place)!.users.push(file);
    return specifierOf(this.program, file, place);
  }

  /** Each helper file that is in use, and whether this run adds to it. */
  texts(): (FileText & { isChanged: boolean })[] {
    return [...this.files].map(([place, file]) => {
      const text = this.textOf(place, file);
      return { path: place.path, text, isChanged: text !== place.existing?.text };
    });
  }

  private textOf({ existing, flavour }: HelperPlace, { names, users }: HelperFile): string {
    const style = styleOf(users[0]);
    const dialect = {
      style,
      isTypeScript: flavour === "typescript",
      hasProcess: !users.some(lacksProcess),
    };
    const missing = withDependencies(names).filter((name) => !existing || !declares(existing, name));
    const parts = missing.map((name) => {
      const source = helperSource(name, dialect);
      return flavour === "commonjs" || name === FACE_CORE ? source : source.replace(/^function/m, "export $&");
    });
    if (parts.length === 0) return existing!.text;
    const exported = missing
      .filter((name) => name !== FACE_CORE)
      .map((name) => `exports.${name} = ${name}${style.semicolon}`);
    const head =
      flavour === "commonjs" && !existing ? [`${style.quote}use strict${style.quote}${style.semicolon}`] : [];
    const added = `${existing ? "\n" : ""}${[...head, ...parts, ...(flavour === "commonjs" ? [exported.join("\n")] : [])].join("\n\n")}\n`;
    return (existing?.text ?? "") + added.replaceAll("\n", lineEndOf((existing ?? users[0]).text));
  }
}

export function declares(file: File, name: string): boolean {
  const binding = file.scopes.top.bindings.get(name);
  return binding !== undefined && helperOf(binding) === name;
}
