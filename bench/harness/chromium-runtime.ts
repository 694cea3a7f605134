import { existsSync, readdirSync, readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { launchChromium, serve } from "../../test/browser/harness.js";
import { AS_BIND_LOADER, AS_BIND_MODULE } from "../rivals/as-bind-table.js";
import { TRACE_FILE } from "../rows/address-space.js";
import { ACCESSES_FILE } from "../rows/guest-access.js";
import { bundleEntries, entryOf, fromRoot, RELEASE_FOLDER } from "./prepare.js";
import type { Runtime, Seat } from "./runtime.js";

const IMPORTS = Object.fromEntries(ENTRY_POINTS.map(({ specifier, name }) => [specifier, `/dist/${name}.js`]));
/** A page can fetch every file in these. */
const SERVED_FOLDERS = ["dist", "build/bench", `${RELEASE_FOLDER}/dist`];
const PAGE = `<!doctype html><script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>`;

/** Without cross-origin isolation a page's clock ticks every 100 µs. */
const ISOLATION_HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

function siteFiles(): Record<string, string | Uint8Array> {
  const built = SERVED_FOLDERS.filter((folder) => existsSync(fromRoot(folder))).flatMap((folder) =>
    readdirSync(fromRoot(folder), { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name }) => `${folder}/${name}`),
  );
  const paths = [TRACE_FILE, ACCESSES_FILE, AS_BIND_LOADER, AS_BIND_MODULE, ...built];
  const files = paths
    .filter((path) => existsSync(fromRoot(path)))
    .map((path) => [`/${path}`, readFileSync(fromRoot(path))]);
  return { "/index.html": PAGE, ...Object.fromEntries(files) };
}

/** A page's own figure for its memory leaves these out. */
async function wasmMemoryBytes(page: Page): Promise<number> {
  const devTools = await page.context().newCDPSession(page);
  const prototype = await devTools.send("Runtime.evaluate", { expression: "WebAssembly.Memory.prototype" });
  const { objects } = await devTools.send("Runtime.queryObjects", {
    prototypeObjectId: prototype.result.objectId ?? "",
  });
  const { result } = await devTools.send("Runtime.callFunctionOn", {
    objectId: objects.objectId,
    functionDeclaration: "function () { return this.reduce((sum, memory) => sum + memory.buffer.byteLength, 0); }",
  });
  await devTools.detach();
  return result.value;
}

/** Each context gets a renderer process of its own. */
async function openSeat(browser: Browser, url: string, entry: string): Promise<Seat> {
  const context = await browser.newContext();
  const page = await context.newPage();
  await page.goto(url);
  const call: Seat["call"] = (method, ...values) =>
    page.evaluate(`import("/${entry}").then((entry) => entry.call(${JSON.stringify({ method, values })}))`);
  return {
    call,
    heldBytes: async () => (await call("heldBytes")) + (await wasmMemoryBytes(page)),
    close: () => context.close(),
  };
}

export async function startChromium(): Promise<Runtime> {
  await bundleEntries("page-entry");
  const browser = await launchChromium(["--js-flags=--expose-gc", "--enable-precise-memory-info"]);
  const site = await serve(siteFiles(), ISOLATION_HEADERS);
  return {
    kind: "chromium",
    name: `Chromium ${browser.version()}`,
    openSeat: (contestant) => openSeat(browser, site.url, entryOf("page-entry", contestant)),
    async close() {
      await browser.close();
      await site.close();
    },
  };
}
