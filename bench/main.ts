// `npm run bench` and `npm run bench:browser`. docs/performance.md describes the method.
import { parseArgs } from "node:util";
import { compileGuestWasm, compileWasm } from "../scripts/compile-wasm.js";
import { type RowResult, runRow, type Schedule } from "./harness/contest.js";
import { startNode } from "./harness/node-runtime.js";
import { prepareAsBind, prepareC } from "./harness/prepare.js";
import { prepareRelease, RELEASE_COMMIT } from "./harness/release.js";
import type { Runtime } from "./harness/runtime.js";
import { TERMINAL_LEGEND, terminalTable } from "./report/tables.js";
import { summaryLines } from "./report/verdicts.js";
import { describeMachine, writeDocs } from "./report/write-docs.js";
import { GUEST_LOOPS_MODULE, GUEST_LOOPS_SOURCE } from "./rivals/guest-memory.js";
import { CONTESTANT_NAMES, type Contestant, contestantsOf, type Row, without } from "./row.js";
import { ROWS } from "./rows/index.js";
import { LOOKUP_GUEST } from "./rows/lookup-trials.js";

const USAGE = `usage: npm run bench -- [FILTER...] [--quick | --check] [--release] [--write] [--browser]
  FILTER     a row's id, or else a part of some ids
  --quick    few short rounds, with the minimum too
  --check    only compare the contestants' answers
  --release  with --check, build the first release from git and compare it too, as a timed run does
  --write    put the results of all rows into docs/performance.md, and draw the chart
  --browser  run in Chromium
rows: ${ROWS.map(({ id }) => id).join(", ")}`;

const FULL: Schedule = { launches: 3, rounds: 3, warmUpMs: 200, roundMs: 40 };
/** A page costs more to start than a process. */
const FULL_IN_CHROMIUM: Schedule = { ...FULL, launches: 2, rounds: 4 };
const QUICK: Schedule = { launches: 1, rounds: 3, warmUpMs: 150, roundMs: 30 };
const CHECK: Schedule = { launches: 1, rounds: 0, warmUpMs: 0, roundMs: 0 };

type Options = Partial<Record<"quick" | "check" | "release" | "write" | "browser" | "help", boolean>> & {
  rows: readonly Row[];
};

function rowsMatching(filter: string): Row[] {
  const exact = ROWS.filter(({ id }) => id === filter);
  const rows = exact.length > 0 ? exact : ROWS.filter(({ id }) => id.includes(filter));
  if (rows.length === 0) throw new Error(`no row matches ${JSON.stringify(filter)}`);
  return rows;
}

function readOptions(): Options {
  const flag = { type: "boolean" } as const;
  const { values, positionals } = parseArgs({
    options: { quick: flag, check: flag, release: flag, write: flag, browser: flag, help: flag },
    allowPositionals: true,
  });
  if (values.check && (values.quick || values.write)) throw new Error("--check goes with neither --quick nor --write");
  if (values.write && positionals.length > 0) throw new Error("--write needs all rows, so it takes no filter");
  const chosen = new Set(positionals.length > 0 ? positionals.flatMap(rowsMatching) : ROWS);
  return { ...values, rows: ROWS.filter((row) => chosen.has(row)) };
}

/** One line that is written over. Without a terminal, the rows show the progress as they finish. */
function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

async function runRows(runtime: Runtime, { rows, check, quick = false }: Options): Promise<RowResult[]> {
  const schedule = check ? CHECK : quick ? QUICK : runtime.kind === "node" ? FULL : FULL_IN_CHROMIUM;
  const results: RowResult[] = [];
  for (const [index, row] of rows.entries()) {
    const place = `[${index + 1}/${rows.length}] ${row.id}`;
    const result = await runRow(runtime, row, schedule, (text) => showProgress(`${place}: ${text}`)).finally(() =>
      showProgress(""),
    );
    results.push(result);
    console.log(
      check ? `${place}: ${contestantsOf(row).length} contestants agree` : terminalTable(result, results, quick),
    );
  }
  return results;
}

/** Builds the rivals that the rows need, and gives those that cannot be had here. */
function absentRivals({ rows, check, release, browser }: Options): Contestant[] {
  const prepare = (name: Contestant, isWanted: boolean, build: () => boolean, lack: string): Contestant[] => {
    if (!isWanted || !rows.some((row) => row.contestants[name])) return [name];
    if (build()) return [];
    console.error(`${lack}, so the rival "${CONTESTANT_NAMES[name]}" is left out`);
    return [name];
  };
  return [
    ...prepare("release", release || !check, prepareRelease, `git does not have commit ${RELEASE_COMMIT}`),
    ...prepare("c", !browser, prepareC, "no C compiler could build a Node addon"),
  ];
}

async function benchmark(asked: Options): Promise<void> {
  const absent = absentRivals(asked);
  const options = { ...asked, rows: asked.rows.map((row) => without(row, absent)) };
  if (options.rows.some((row) => row.contestants.asBind)) await prepareAsBind();
  await compileWasm(LOOKUP_GUEST.source, LOOKUP_GUEST.module);
  await compileGuestWasm(GUEST_LOOPS_SOURCE, GUEST_LOOPS_MODULE);
  const runtime = options.browser
    ? await (await import("./harness/chromium-runtime.js")).startChromium()
    : await startNode();
  try {
    console.log(describeMachine(runtime));
    if (!options.check) console.log(TERMINAL_LEGEND);
    const results = await runRows(runtime, options);
    if (!options.check) console.log(["", ...summaryLines(results)].join("\n"));
    console.log(`All answers agree. It took ${Math.round(performance.now() / 1000)} s.`);
    if (!options.write) return;
    const command = `npm run bench${options.browser ? ":browser" : ""} --${options.quick ? " --quick" : ""} --write`;
    console.log(`Wrote ${writeDocs(results, runtime, command).join(" and ")}.`);
  } finally {
    await runtime.close();
  }
}

/** Gives the exit code. A missed target is reported, but is no failure. */
async function main(): Promise<number> {
  let options: Options | undefined;
  try {
    options = readOptions();
    if (options.help) console.log(USAGE);
    else await benchmark(options);
    return 0;
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    if (!options) console.error(USAGE);
    return options ? 1 : 2;
  }
}

process.exitCode = await main();
