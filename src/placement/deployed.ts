// Folders that a deployment uploads on their own, although a package lies around them.
import { dirname, resolve, sep } from "node:path";
import type { Program } from "../analysis/program/program.js";

/** AWS SAM and CloudFormation, Terraform's archives, and the CDK. */
const UPLOADED_FOLDER = /\b(?:CodeUri["']?:|ContentUri["']?:|source_dir *=|Code\.fromAsset\() *["']?([\w.][\w./-]*)/g;

export function foldersDeployedAlone({ workspace, files }: Program, root: string): string[] {
  const named = [...(workspace.foreignTexts ?? []), ...files].flatMap(({ path, text }) =>
    [...text.matchAll(UPLOADED_FOLDER)].flatMap(([, name]) => [resolve(dirname(path), name), resolve(root, name)]),
  );
  return [...new Set(named)].filter((folder) => folder.startsWith(root + sep));
}
