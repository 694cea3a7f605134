// What tile sources cost the main thread in Chromium, by that thread's own CPU clock. docs/tile-sources.md has the results.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { bundle, launchChromium, serve } from "../../test/browser/harness.js";
import { fromRoot, RELEASE_FOLDER } from "../harness/prepare.js";
import { prepareRelease } from "../harness/release.js";

interface TraceEvent {
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  /** In microseconds of the thread's CPU time. */
  readonly tdur?: number;
  readonly args?: { readonly name?: string };
}

const FOLDER = fromRoot("build/bench-sources");
const IMAGE_SIDE = 2048;
const TILES = { columns: IMAGE_SIDE / 128 - 2, folder: Math.log2(IMAGE_SIDE) };
const ROUND_COUNT = 9;
const IMAGE_KINDS = ["<img>", "ImageBitmap", "canvas", "ImageData"];

function filesBelow(folder: string, prefix: string): Record<string, Uint8Array> {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(
    files.map((path) => [prefix + path.replaceAll("\\", "/"), readFileSync(join(folder, path))]),
  );
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
const photo = join(FOLDER, "photo.jpeg");
await sharp(fromRoot("docs/images/demo.jpg")).resize(IMAGE_SIDE, IMAGE_SIDE).toFile(photo);
execFileSync(process.execPath, [fromRoot("dist/bin/miptail.js"), "cut", photo, join(FOLDER, "map"), "--quiet"]);

const hasRelease = prepareRelease();
const builds = { miptail: "/dist/streaming.js", ...(hasRelease && { "first release": "/release/streaming.js" }) };
const files = {
  ...filesBelow(FOLDER, "/"),
  ...filesBelow(fromRoot("dist"), "/dist/"),
  ...(hasRelease && filesBelow(fromRoot(`${RELEASE_FOLDER}/dist`), "/release/")),
  "/page.js": await bundle(fromRoot("bench/sources/page.ts")),
};
const [browser, site] = await Promise.all([launchChromium(), serve(files, { "cache-control": "max-age=3600" })]);
const page = await browser.newPage();
await page.goto(site.url);
const devTools = await page.context().newCDPSession(page);
await devTools.send("Performance.enable");

async function threadMs(): Promise<number> {
  const { metrics } = await devTools.send("Performance.getMetrics");
  return 1000 * (metrics.find(({ name }) => name === "ThreadTime")?.value ?? Number.NaN);
}

async function msForTile(build: string | null, wrapsFetch = false): Promise<number> {
  await page.evaluate(`prepareTiles(${JSON.stringify({ build, wrapsFetch, ...TILES })})`);
  const start = await threadMs();
  await page.evaluate("run()");
  return ((await threadMs()) - start) / TILES.columns ** 2;
}

async function longestTaskMs(build: string, kind: string): Promise<number> {
  await page.evaluate(`prepareImage(${JSON.stringify({ build, kind })})`);
  await devTools.send("HeapProfiler.collectGarbage");
  await browser.startTracing(page, { categories: ["toplevel", "__metadata"] });
  await page.evaluate("run()");
  const events: TraceEvent[] = JSON.parse(`${await browser.stopTracing()}`).traceEvents;
  const threadOf = ({ pid, tid }: TraceEvent): string => `${pid} ${tid}`;
  const mainThreads = events.filter(({ args }) => args?.name === "CrRendererMain").map(threadOf);
  const tasks = events.filter((event) => event.name.endsWith("RunTask") && mainThreads.includes(threadOf(event)));
  return Math.max(...tasks.map(({ tdur = 0 }) => tdur / 1000));
}

/** The contestants take turns, and each gets its median. */
async function medians(contestants: (() => Promise<number>)[], roundCount: number): Promise<number[]> {
  const rounds = contestants.map((): number[] => []);
  for (let round = 0; round < roundCount; round++)
    for (const [index, measure] of contestants.entries()) rounds[index].push(await measure());
  return rounds.map((times) => times.sort((a, b) => a - b)[roundCount >> 1]);
}

const [names, urls] = [Object.keys(builds), Object.values(builds)];
const [onPageMs, plainMs, ...tileMs] = await medians(
  [() => msForTile(builds.miptail, true), ...[null, ...urls].map((build) => () => msForTile(build))],
  ROUND_COUNT,
);
const describe = (times: number[]): string =>
  times.map((ms, index) => `${names[index]} ${ms.toFixed(2)} ms (${(ms / plainMs).toFixed(2)}×)`).join(", ");
console.log(`Chromium ${browser.version()}`);
console.log(`A tile: createImageBitmap ${plainMs.toFixed(2)} ms, ${describe(tileMs)}`);
console.log(`A tile that the page must fetch itself: ${describe([onPageMs])}`);
for (const kind of IMAGE_KINDS) {
  const times = await medians(
    urls.map((build) => () => longestTaskMs(build, kind)),
    3,
  );
  console.log(`The longest task of imageSource, for a ${IMAGE_SIDE}² ${kind}: ${describe(times)}`);
}
await Promise.all([browser.close(), site.close()]);
