// Keeps the ids in the source, the spec's list and docs/errors.md in step. thrown/ checks that tests provoke them all.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { RULES } from "./rules/index.js";
import { ID, literalsIn, missingFrom, SOURCE_IDS, SOURCES } from "./source-ids.js";
import { SPEC_IDS } from "./spec-ids.js";

/** The ids in the first column of the table under a heading of docs/errors.md. */
function documented(heading) {
  const section = readFileSync("docs/errors.md", "utf8").split(`\n## ${heading}\n`)[1].split("\n## ")[0];
  return [...section.matchAll(/^\|(.*?)\|.*\w.*\|/gm)].flatMap((row) => row[1].match(new RegExp(ID, "g")) ?? []);
}

test("the check finds the ids in code, and not those that are only spoken of", () => {
  const source = 'fail(a ? "VUID-a-b-1" : "MIPTAIL-c"); // "MIPTAIL-d"\n/** "MIPTAIL-e" */\n"MIPTAIL-f is";';
  expect(literalsIn(source)).toEqual(["VUID-a-b-1", "MIPTAIL-c"]);
  expect(new Set(SOURCE_IDS).size).toBeGreaterThan(SPEC_IDS.length);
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

test("every rule of the spec has a row in the tables, or is documented as unable to arise", () => {
  const cannotArise = documented("Rules that cannot arise").sort();
  const inTables = RULES.map((row) => row.vuid);
  expect(missingFrom(inTables, SPEC_IDS)).toEqual(cannotArise);
  expect(cannotArise.filter((id) => SOURCE_IDS.includes(id))).toEqual([]);
});

test("docs/errors.md lists each of miptail's own ids once", () => {
  const own = missingFrom([], SOURCE_IDS).filter((id) => id.startsWith("MIPTAIL-"));
  expect(documented("miptail's own ids").sort()).toEqual(own);
});
