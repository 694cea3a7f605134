// Adds up vitest's JSON reports into one closing line. Arguments: their folder, then the names of the steps that failed.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

const [folder, ...failedSteps] = process.argv.slice(2);

/** @type {Map<string, { numPassedTests: number, numFailedTests: number }>} */
const reports = new Map(
  readdirSync(folder).map((file) => [basename(file, ".json"), JSON.parse(readFileSync(join(folder, file), "utf8"))]),
);

// A step that failed without a failed test, as lint or a crashed runner does, counts as one failure.
let failed = failedSteps.filter((step) => !reports.get(step)?.numFailedTests).length;
let passed = 0;
for (const report of reports.values()) {
  passed += report.numPassedTests;
  failed += report.numFailedTests;
}

if (failedSteps.length > 0) console.log(`failed steps: ${failedSteps.join(", ")}`);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
