// `rfr("lib/store")`: a dependency that loads a module by its path from the package's root.
import { join } from "node:path";
import { fileOf } from "../../syntax/file.js";
import { stringValue } from "../../syntax/nodes.js";
import { packageName } from "../packages/specifiers.js";
import { programOf } from "../program-of.js";
import { entryFileOf } from "../program/dependency-files.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import type { Foreign } from "./values.js";

const SOUNDS_LIKE_LOADER = /require|import|include|^rfr$/;
const COMPUTED_REQUIRE = /\brequire\(\s*[^\s"')]/;

export function noteRootRequire({ heap, modules, packages }: Flows, { module }: Foreign, call: Invocation): void {
  const [argument, more] = call.argumentNodes;
  const path = more ? undefined : stringValue(argument);
  const from = fileOf(call.node);
  const root = path && packages.ownerOf(from.path)?.folder;
  const file = root && packages.find(join(root, path));
  if (!file) return;
  const installed = packages.installed(packageName(module), from.path);
  const { reader } = programOf(from).workspace;
  const entry = installed && entryFileOf(installed, "", reader);
  if (SOUNDS_LIKE_LOADER.test(module) || (entry && COMPUTED_REQUIRE.test(reader.readText(entry) ?? "")))
    heap.leak(modules.of(file).exports);
}
