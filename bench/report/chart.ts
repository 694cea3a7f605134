// Draws the main rows as an SVG: a panel of bars for each, on a linear scale of its own.
import type { RowResult } from "../harness/contest.js";
import { CONTESTANT_NAMES, type Contestant } from "../row.js";
import { formatTime } from "./format.js";

/** The one row that is drawn though it is not in the geometric mean. */
const FRAME_ROW_ID = "stream-frame";

const COLUMNS = 2;
const MARGIN = 28;
const GUTTER = 36;
const PANEL_WIDTH = 394;
const NAME_WIDTH = 128;
const BAR_WIDTH = 204;
const LINE_HEIGHT = 20;
const PANEL_HEAD_HEIGHT = 26;
const PANEL_GAP = 20;
const HEAD_HEIGHT = 92;
const WIDTH = 2 * MARGIN + COLUMNS * PANEL_WIDTH + (COLUMNS - 1) * GUTTER;

/** The chart has its own background, so it is legible even where the page's theme is not the system's. */
const COLOURS: Readonly<Record<string, readonly [light: string, dark: string]>> = {
  card: ["#ffffff", "#0d1117"],
  edge: ["#d1d9e0", "#3d444d"],
  ink: ["#1f2328", "#f0f6fc"],
  soft: ["#59636e", "#9ba4ae"],
  wasm: ["#0969da", "#4da0ff"],
  js: ["#8cbcf2", "#2a5f9e"],
  rival: ["#b6bec7", "#555e69"],
};

function styleSheet(): string {
  const fills = (theme: 0 | 1): string =>
    Object.entries(COLOURS)
      .map(([name, colour]) => `.${name}{fill:${colour[theme]}}`)
      .join("");
  return `${fills(0)}.bold{font-weight:600}@media (prefers-color-scheme:dark){${fills(1)}}`;
}

function escapeText(content: string): string {
  return content.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function text(x: number, y: number, classes: string, content: string, attributes = ""): string {
  return `<text x="${x}" y="${y}" class="${classes}"${attributes}>${escapeText(content)}</text>`;
}

function box(x: number, y: number, width: number, height: number, colour: string, radius = 0): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}" class="${colour}"/>`;
}

function colourOf(contestant: Contestant): string {
  if (contestant === "wasm") return "wasm";
  return contestant === "js" || contestant === "batch" ? "js" : "rival";
}

/** Fastest first. */
function drawPanel({ row, figures }: RowResult, left: number, top: number): string[] {
  const bars = [...figures].sort(([, a], [, b]) => a.median - b.median);
  const longest = Math.max(...bars.map(([, { median }]) => median));
  return [
    text(left, top + 12, "ink bold", row.title, ' font-size="14"'),
    text(left + PANEL_WIDTH, top + 12, "soft", `per ${row.operation}`, ' text-anchor="end"'),
    box(left, top + 19, PANEL_WIDTH, 1, "edge"),
    ...bars.flatMap(([contestant, { median }], index) => {
      const y = top + PANEL_HEAD_HEIGHT + index * LINE_HEIGHT;
      const width = Math.max(Math.round((BAR_WIDTH * median) / longest), 1);
      const ink = contestant === "wasm" ? "ink bold" : "soft";
      return [
        text(left, y + 13, ink, CONTESTANT_NAMES[contestant]),
        box(left + NAME_WIDTH, y + 2, width, 14, colourOf(contestant), 2),
        text(left + NAME_WIDTH + width + 6, y + 13, ink, formatTime(median)),
      ];
    }),
  ];
}

export function drawChart(results: readonly RowResult[], caption: string): string {
  // Panels of like height sit side by side.
  const panels = results
    .filter(({ row }) => row.meanEntry || row.id === FRAME_ROW_ID)
    .map(({ row, figures }) => ({ row, figures: new Map([...figures].filter(([name]) => name !== "release")) }))
    .sort((a, b) => b.figures.size - a.figures.size);
  const shapes: string[] = [];
  let top = HEAD_HEIGHT;
  for (let first = 0; first < panels.length; first += COLUMNS) {
    for (const [column, panel] of panels.slice(first, first + COLUMNS).entries()) {
      shapes.push(...drawPanel(panel, MARGIN + column * (PANEL_WIDTH + GUTTER), top));
    }
    top += PANEL_HEAD_HEIGHT + panels[first].figures.size * LINE_HEIGHT + PANEL_GAP;
  }
  const height = top + 28;
  const title = "Time for one operation: shorter is faster";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    `<style>${styleSheet()}</style>`,
    box(0, 0, WIDTH, height, "edge", 10),
    box(1, 1, WIDTH - 2, height - 2, "card", 9),
    text(MARGIN, 42, "ink bold", title, ' font-size="19"'),
    text(
      MARGIN,
      64,
      "soft",
      "Medians, each panel on its own scale. miptail validates every bind, and undoes a call that fails.",
    ),
    ...shapes,
    text(MARGIN, top + 6, "soft", caption),
    "</svg>\n",
  ].join("\n");
}
