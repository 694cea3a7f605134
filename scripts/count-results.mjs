// Adds up vitest's JSON reports into one closing line.
import { readFileSync } from "node:fs";

const reports = process.argv.slice(2).map((file) => JSON.parse(readFileSync(file, "utf8")));

/** @param {string} name */
const total = (name) => reports.reduce((sum, report) => sum + report[name], 0);

console.log(`${total("numPassedTests")} passed, ${total("numFailedTests")} failed`);
