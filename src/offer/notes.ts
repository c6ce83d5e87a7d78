import { ASYNC_LIBRARY } from "../analysis/flow/combinators.js";
import { packageName } from "../analysis/packages/specifiers.js";
import type { Program } from "../analysis/program/program.js";
import type { Note } from "../model/engine-io.js";
import { type File, locationOf } from "../syntax/file.js";
import { append } from "../syntax/scopes.js";
import { effectsOf } from "../tree/effects.js";
import type { Output } from "./output.js";

export function notesOn(program: Program, output: Output): Note[] {
  const renamed = output.choices.flatMap(({ host }) => effectsOf(host.effects, "revives"));
  return [
    ...renamed.flatMap(({ call, note }) =>
      note ? [{ code: "callbacks-removed", message: note, location: locationOf(call, program.workspace.cwd) }] : [],
    ),
    ...unusedDependencies(program, output),
  ];
}

function unusedDependencies({ flows }: Program, { files }: Output): Note[] {
  const texts = new Map(files.map(({ path, text }) => [path, text]));
  const importers = new Map<string, File[]>();
  for (const [module, users] of flows.modules.dependencies)
    if (ASYNC_LIBRARY.test(module)) for (const file of users) append(importers, packageName(module), file);
  return [...importers]
    .filter(([name, users]) =>
      users.every((file) => texts.has(file.path) && !new RegExp(`['"]${name}['"/]`).test(texts.get(file.path)!)),
    )
    .map(([name]) => ({
      code: "unused-dependency",
      message: `nothing imports \`${name}\` any more, so the dependency can go`,
    }));
}
