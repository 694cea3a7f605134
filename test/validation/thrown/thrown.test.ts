// Runs last in .ci/run, on the ids that test/support/thrown-ids.ts noted during the other suites.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { missingFrom, SOURCE_IDS } from "../source-ids.js";

const THROWN = readFileSync(process.env.MIPTAIL_THROWN_IDS, "utf8").trim().split("\n");

test("every id in the source was thrown in a test", () => {
  expect(missingFrom(THROWN, SOURCE_IDS)).toEqual([]);
});

test("every id that was thrown stands in the source, where the other checks find it", () => {
  expect(missingFrom(SOURCE_IDS, THROWN)).toEqual([]);
});
