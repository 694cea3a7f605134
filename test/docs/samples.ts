// Finds the code samples of README.md and docs/, and type-checks them.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import ts from "typescript";

export const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** The blocks of a page that are JavaScript or TypeScript. `fence` is what follows the backticks. */
export function samplesOf(page, text = readFileSync(page, "utf8")) {
  return [...text.matchAll(/^[ \t]*```(.*)\r?\n([\s\S]*?)^[ \t]*```/gm)]
    .map((match) => {
      const line = text.slice(0, match.index).split("\n").length;
      return {
        place: `${page}:${line}`,
        name: `${basename(page, ".md")}-${line}`,
        fence: match[1].trim(),
        // Blank lines in front give the code the line numbers of the page.
        code: "\n".repeat(line) + match[2],
      };
    })
    .filter(({ fence }) => /^([cm]?[jt]sx?|javascript|typescript)\b/i.test(fence));
}

/** Writes each sample to a file of its own in `folder`, and gives the type errors of each. */
export function typeErrorsOf(samples, folder, options = {}) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const files = samples.map(({ name }) => join(folder, `${name}.mts`));
  for (const [index, { code }] of samples.entries()) writeFileSync(files[index], code);
  const program = ts.createProgram(files, {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ["node", "@webgpu/types"],
    strict: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
    ...options,
  });
  return files.map((file) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
      ({ start, messageText }) =>
        `line ${source.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`,
    );
  });
}
