// `npm run bench:growth`: how much longer each call takes for ten times the n, where 1 is flat and 10 is linear.
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { fromRoot, RELEASE_FOLDER } from "../harness/prepare.js";
import { prepareRelease, RELEASE_COMMIT } from "../harness/release.js";
import { formatRatio, formatTime } from "../report/format.js";
import { LARGE_JOBS } from "./large-jobs.js";
import type { GrowthRow, Stage } from "./row.js";
import { SMALL_CALLS } from "./small-calls.js";

const USAGE = `usage: npm run bench:growth -- [FILTER...] [--check] [--release]
  FILTER     a part of some rows' titles
  --check    only run each row once, at a small size
  --release  measure the first release, built from git`;

const N = 2000;
const CHECKED_N = 100;
const ROUNDS = 5;
const ROUND_MS = 5;
const CALLS_BETWEEN_CLOCKS = 16;
/** A logarithm and a larger share of cache misses stay below this. A further factor of n does not. */
const TOLERANCE = 3;

/** Nanoseconds for one run. */
function time(row: GrowthRow, stage: Stage): number {
  const work = row.setUp(stage);
  const step = row.runsOnce ? 1 : CALLS_BETWEEN_CLOCKS;
  const start = performance.now();
  let runs = 0;
  do {
    for (let call = 0; call < step; call++) work();
    runs += step;
  } while (!row.runsOnce && performance.now() - start < ROUND_MS);
  return ((performance.now() - start) * 1e6) / runs;
}

/** The sizes take turns, and the best round of each counts. Gives the time at n, and the factor for 10n. */
function measure(row: GrowthRow, stage: Stage): [nanoseconds: number, growth: number] {
  let [small, large] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < ROUNDS; round++) {
    small = Math.min(small, time(row, stage));
    large = Math.min(large, time(row, { ...stage, n: 10 * stage.n }));
  }
  return [small, large / small];
}

/** Prints the row's line, and tells whether it grows too fast on either engine. */
function report(row: GrowthRow, vk: Stage["vk"]): boolean {
  const results = (["wasm", "js"] as const).map((engine) => measure(row, { vk, engine, n: N }));
  const isTooFast = results.some(([, growth]) => growth > TOLERANCE * row.expected);
  const cells = results.map(([time, growth]) => `${formatTime(time).padStart(9)} ${formatRatio(growth).padStart(7)}`);
  console.log(`${row.title.padEnd(54)} ${cells.join("  ")}  ${row.expected}×${isTooFast ? "  MISSED" : ""}`);
  return isTooFast;
}

/** The first release lacks some of the calls. */
function runsOn(row: GrowthRow, vk: Stage["vk"]): boolean {
  try {
    row.setUp({ vk, engine: "js", n: CHECKED_N })();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

const flag = { type: "boolean" } as const;
const { values, positionals } = parseArgs({
  options: { check: flag, release: flag, help: flag },
  allowPositionals: true,
});
const rows = [...SMALL_CALLS, ...LARGE_JOBS].filter(
  ({ title }) => positionals.length === 0 || positionals.some((filter) => title.includes(filter)),
);
if (values.help || rows.length === 0) {
  console.error(USAGE);
  process.exit(values.help ? 0 : 2);
}
if (values.release && !prepareRelease()) throw new Error(`git does not have commit ${RELEASE_COMMIT}`);
const library = fromRoot(`${values.release ? RELEASE_FOLDER : "."}/dist/index.js`);
const vk: Stage["vk"] = await import(pathToFileURL(library).href);

if (values.check) {
  for (const row of rows) for (const engine of ["wasm", "js"] as const) row.setUp({ vk, engine, n: CHECKED_N })();
  console.log(`All ${rows.length} rows run.`);
} else {
  console.log(`Columns: the time at n = ${N} and the factor for 10n, on wasm and on JS; then the factor expected.`);
  const measured = rows.filter((row) => !values.release || runsOn(row, vk));
  const misses = measured.filter((row) => report(row, vk));
  console.log(`\n${measured.length - misses.length} of ${measured.length} rows grow no faster than expected.`);
}
