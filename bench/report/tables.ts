// The results as text for a terminal, and as Markdown.
import type { RowResult } from "../harness/contest.js";
import { CONTESTANT_NAMES, type Contestant } from "../row.js";
import { formatFigure, formatMemory, formatRatio, formatSpread } from "./format.js";
import { describeMean, formatVerdict, ratioOf, verdictsOf } from "./verdicts.js";

type Line = Record<"name" | "median" | "spread" | "min" | "ratio" | "memory" | "target", string>;

function linesOf(result: RowResult, results: readonly RowResult[]): Line[] {
  const { row } = result;
  const verdicts = verdictsOf(result, results);
  const isTime = row.measure !== "garbage";
  return [...result.figures].map(([contestant, figures]) => ({
    name: CONTESTANT_NAMES[contestant],
    median: formatFigure(row, figures.median),
    spread: isTime ? formatSpread(figures.spread) : "",
    min: isTime ? `min ${formatFigure(row, figures.min)}` : "",
    ratio: isTime && contestant !== "wasm" ? formatRatio(ratioOf(result, contestant)) : "",
    memory: isTime ? formatMemory(figures.heldBytes) : "",
    target: verdicts
      .filter((verdict) => verdict.contestant === contestant)
      .map(formatVerdict)
      .join("; "),
  }));
}

export const TERMINAL_LEGEND =
  "Columns: median, spread, time over miptail's (above 1× miptail is faster), memory held, target.";

export function terminalTable(result: RowResult, results: readonly RowResult[], showsMin: boolean): string {
  const { id, title, operation, workload } = result.row;
  const lines = linesOf(result, results).map((line) =>
    [
      `  ${line.name.padEnd(19)}`,
      line.median.padStart(9),
      line.spread.padStart(5),
      showsMin ? line.min.padStart(13) : "",
      line.ratio.padStart(8),
      line.memory.padStart(10),
      ` ${line.target}`,
    ]
      .join(" ")
      .trimEnd(),
  );
  return ["", `${title}, per ${operation} [${id}]`, `  ${workload}`, ...lines].join("\n");
}

function markdownTable(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** A line for each row. It shows today's product, so it has neither the targets nor the first release. */
export function markdownReport(results: readonly RowResult[], origin: string): string {
  const lines = results.map(({ row, figures }) => {
    const figureOf = (contestant: Contestant): string => {
      const median = figures.get(contestant)?.median;
      return median === undefined ? "" : formatFigure(row, median);
    };
    const others = [...figures]
      .filter(([contestant]) => !["wasm", "js", "release", "control"].includes(contestant))
      .sort(([, a], [, b]) => a.median - b.median)
      .map(([contestant]) => `${CONTESTANT_NAMES[contestant]} ${figureOf(contestant)}`);
    return [`${row.title}, per ${row.operation}`, figureOf("wasm"), figureOf("js"), others.join("; ")];
  });
  const table = markdownTable(["Work", "miptail", "JS engine", "Others"], lines);
  return [[origin, ...describeMean(results)].join("\n"), table].join("\n\n");
}
