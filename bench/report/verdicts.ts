// Holds the figures against the targets.
import type { RowResult } from "../harness/contest.js";
import { geometricMean } from "../numbers.js";
import { CONTESTANT_NAMES, type Contestant, type Target } from "../row.js";
import { ROWS } from "../rows/index.js";
import { formatFigure, formatRatio } from "./format.js";

export interface Verdict {
  /** Beside whose figures it is shown. */
  readonly contestant: Contestant;
  readonly isMet: boolean;
  /** The target. */
  readonly text: string;
}

function medianOf(result: RowResult | undefined, contestant: Contestant): number {
  return result?.figures.get(contestant)?.median ?? Number.NaN;
}

/** A contestant's time over that of miptail's wasm engine. Above 1, miptail is faster. */
export function ratioOf(result: RowResult, contestant: Contestant): number {
  return medianOf(result, contestant) / medianOf(result, "wasm");
}

function judge(result: RowResult, target: Target, results: readonly RowResult[]): Verdict[] {
  if ("under" in target) {
    const contestant = target.of ?? "wasm";
    const text = `under ${formatFigure(result.row, target.under)}`;
    return [{ contestant, isMet: medianOf(result, contestant) < target.under, text }];
  }
  const { against, atLeast } = target;
  if (!target.row) {
    const ratio = medianOf(result, against) / medianOf(result, target.of ?? "wasm");
    const whose = target.of ? ` the time of ${CONTESTANT_NAMES[target.of]} (${formatRatio(ratio)})` : "";
    return [{ contestant: against, isMet: ratio >= atLeast, text: `≥ ${formatRatio(atLeast)}${whose}` }];
  }
  const other = results.find(({ row }) => row.id === target.row);
  if (!other) return [];
  const cost = medianOf(result, "wasm") / medianOf(other, against);
  const text = `≤ ${formatRatio(1 / atLeast)} the time of ${target.row} (${formatRatio(cost)})`;
  return [{ contestant: "wasm", isMet: cost <= 1 / atLeast, text }];
}

/** A target that refers to a row which has not run is left out. */
export function verdictsOf(result: RowResult, results: readonly RowResult[]): Verdict[] {
  return result.row.targets.flatMap((target) => judge(result, target, results));
}

export function formatVerdict({ isMet, text }: Verdict): string {
  return `${text}: ${isMet ? "met" : "MISSED"}`;
}

/** Rows that share an entry count once, by their own geometric mean. There is none unless all of its rows have run. */
export function describeMean(results: readonly RowResult[]): string[] {
  const counted = results.filter(({ row }) => row.meanEntry);
  if (counted.length < ROWS.filter((row) => row.meanEntry).length) return [];
  const entries = [...new Set(counted.map(({ row }) => row.meanEntry))].map((entry) =>
    geometricMean(counted.filter(({ row }) => row.meanEntry === entry).map((result) => ratioOf(result, "js"))),
  );
  const mean = formatRatio(geometricMean(entries));
  return [
    `The wasm engine is ${mean} as fast as the JS engine, as a geometric mean over ${entries.length} kinds of work.`,
  ];
}

/** The geometric mean, and the targets that were missed. */
export function summaryLines(results: readonly RowResult[]): string[] {
  const verdicts = results.flatMap((result) => verdictsOf(result, results).map((verdict) => ({ ...verdict, result })));
  const misses = verdicts
    .filter(({ isMet }) => !isMet)
    .map(({ result, contestant }) => `${result.row.id} (${CONTESTANT_NAMES[contestant]})`);
  const count = `${verdicts.length - misses.length} of the rows' ${verdicts.length} targets are met.`;
  return [...describeMean(results), misses.length > 0 ? `${count} Missed: ${misses.join("; ")}.` : count];
}
