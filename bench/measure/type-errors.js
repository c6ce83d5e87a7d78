import { join, relative } from "node:path";
import { Project, ts } from "ts-morph";

/** The errors in a project's own files, as `{ key, text }`. The key leaves out what a migration may shift or reword. */
export function typeErrors(folder) {
  const program = new Project({ tsConfigFilePath: join(folder, "tsconfig.json") }).getProgram().compilerObject;
  const ownFiles = program.getRootFileNames().map((name) => program.getSourceFile(name));
  return ownFiles.flatMap((file) =>
    program.getSemanticDiagnostics(file).map(({ code, start, messageText }) => {
      const name = relative(folder, file.fileName);
      const [message] = ts.flattenDiagnosticMessageText(messageText, "\n").split("\n");
      const { line } = file.getLineAndCharacterOfPosition(start);
      return { key: `${name} ${code}`, text: `${name}:${line + 1}: TS${code} ${message}` };
    }),
  );
}
