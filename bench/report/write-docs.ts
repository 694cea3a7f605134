// Puts the results into the docs.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, type } from "node:os";
import type { RowResult } from "../harness/contest.js";
import { fromRoot } from "../harness/prepare.js";
import type { Runtime } from "../harness/runtime.js";
import { drawChart } from "./chart.js";
import { markdownReport } from "./tables.js";

const PAGE = "docs/performance.md";
const CHART = "docs/images/benchmark.svg";
const CHART_LINK = "![Time for one operation, for miptail and its rivals](images/benchmark.svg)";

export function describeMachine(runtime: Runtime): string {
  const processor = cpus()[0]?.model.trim() ?? "an unknown processor";
  return `${runtime.name} on ${processor}, ${availableParallelism()} cores, ${type()} ${process.arch}`;
}

/** The chart shows Node's figures, so a run in Chromium leaves it alone. Gives the files that it wrote. */
export function writeDocs(results: readonly RowResult[], runtime: Runtime, command: string): string[] {
  const page = readFileSync(fromRoot(PAGE), "utf8");
  const [opening, closing] = [`<!-- bench:${runtime.kind} -->`, `<!-- /bench:${runtime.kind} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`${PAGE} must have ${opening} and then ${closing}`);
  const machine = describeMachine(runtime);
  const report = markdownReport(results, `From \`${command}\`, with ${machine}.`);
  const hasChart = runtime.kind === "node";
  const chart = hasChart ? `${CHART_LINK}\n\n` : "";
  writeFileSync(fromRoot(PAGE), `${page.slice(0, start)}${opening}\n${chart}${report}\n\n${page.slice(end)}`);
  if (!hasChart) return [PAGE];
  mkdirSync(fromRoot("docs/images"), { recursive: true });
  writeFileSync(fromRoot(CHART), drawChart(results, machine));
  return [PAGE, CHART];
}
