// Leads from any node back to what is known of its workspace, so that a question needs no context.
import type { File } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import type { Program } from "./program/program.js";

export const programs = new Memo<File, Program>();

export function programOf(file: File): Program {
  return programs.get(file)!;
}
