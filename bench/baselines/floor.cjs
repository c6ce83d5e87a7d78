// The least that any ts-morph tool does: load the compiler and parse the files.
const { Project } = require("ts-morph");

const project = new Project({ compilerOptions: { allowJs: true }, skipLoadingLibFiles: true });
for (const file of process.argv.slice(2)) project.addSourceFileAtPath(file);
