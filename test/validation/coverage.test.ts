// Keeps the ids in the source, the tests, the spec's list and docs/errors.md in step.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { structTypes } from "../../src/validation/struct-reader.js";
import { RULES } from "./rules/index.js";
import { SPEC_IDS } from "./spec-ids.js";

const ID = "(?:VUID|MIPTAIL)-[\\w-]*\\w";

/** The ids that are whole string literals in code, and not in a comment. */
function literalsIn(text) {
  const code = text.replace(/^\s*\/\*[\s\S]*?\*\/|(^|\s)\/\/.*/gm, "");
  return [...code.matchAll(new RegExp(`"(${ID})"`, "g"))].map((match) => match[1]);
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith(".ts") && !path.includes(".generated."))
    .map((path) => ({ path, text: readFileSync(path, "utf8") }));
}

const missingFrom = (have, wanted) => [...new Set(wanted)].filter((id) => !have.includes(id)).sort();

const SOURCES = filesIn("src");
const STRUCT_IDS = Object.entries(structTypes()).flatMap(([name, [, ...chainable]]) =>
  ["sType-sType", "pNext-pNext", ...(chainable.length > 0 ? ["sType-unique"] : [])].map((end) => `VUID-${name}-${end}`),
);
const THROWN = [...SOURCES.flatMap(({ text }) => literalsIn(text)), ...STRUCT_IDS];

// Here an id counts only as a row that rules.test.ts runs. The conformance test names ids without provoking them.
const OTHER_TESTS = filesIn("test").filter(({ path }) => !/^test\/(validation|conformance)\//.test(path));
const PROVOKED = [...RULES.map((row) => row.vuid), ...OTHER_TESTS.flatMap(({ text }) => literalsIn(text))];

/** The ids in the first column of the table under a heading of docs/errors.md. */
function documented(heading) {
  const section = readFileSync("docs/errors.md", "utf8").split(`\n## ${heading}\n`)[1].split("\n## ")[0];
  return [...section.matchAll(/^\|(.*?)\|.*\w.*\|/gm)].flatMap((row) => row[1].match(new RegExp(ID, "g")) ?? []);
}

test("the check finds an id that is only spoken of", () => {
  const source = 'fail(isImage ? "VUID-a-b-1" : "MIPTAIL-c", path);';
  const tests =
    'expectViolation(call, "VUID-a-b-1"); // "MIPTAIL-c"\n/** "MIPTAIL-c" */\n"MIPTAIL-c-d"; "MIPTAIL-c is";';
  expect(missingFrom(literalsIn(tests), literalsIn(source))).toEqual(["MIPTAIL-c"]);
  expect(new Set(THROWN).size).toBeGreaterThan(SPEC_IDS.length);
});

test("no id is put together at run time, where the check cannot see it, but those of sType and pNext", () => {
  const pieces = SOURCES.flatMap(({ path, text }) =>
    [...text.matchAll(/`(?:VUID|MIPTAIL)-[^`\s]*\$\{(?!string\})[^`]*`|"(?:VUID|MIPTAIL)(?:-[\w-]*)?-?" \+/g)].map(
      ([piece]) => `${path}: ${piece.replace(/\$\{name\}/, "*")}`,
    ),
  );
  expect([...new Set(pieces)].sort()).toEqual(
    ["pNext-pNext", "sType-sType", "sType-unique"].map((end) => `src/validation/struct-reader.ts: \`VUID-*-${end}\``),
  );
});

test("a test provokes every id that the product can throw", () => {
  expect(missingFrom(PROVOKED, THROWN)).toEqual([]);
});

test("every rule of the spec has a row in the tables, or is documented as unable to arise", () => {
  const cannotArise = documented("Rules that cannot arise").sort();
  const inTables = RULES.map((row) => row.vuid);
  expect(missingFrom(inTables, SPEC_IDS)).toEqual(cannotArise);
  expect(cannotArise.filter((id) => THROWN.includes(id))).toEqual([]);
});

test("docs/errors.md lists each of miptail's own ids once", () => {
  const own = missingFrom([], THROWN).filter((id) => id.startsWith("MIPTAIL-"));
  expect(documented("miptail's own ids").sort()).toEqual(own);
});
