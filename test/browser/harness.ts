// Starts Chromium, and bundles and serves pages for it on localhost.
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { build } from "esbuild";
import { type Browser, chromium, type Page } from "playwright-core";
import { noteIdsThrownIn } from "../support/thrown-ids.js";

/** WebGL2 and WebGPU in software, so that results do not depend on the machine's GPU. */
const SOFTWARE_GPU_FLAGS = [
  "--enable-unsafe-webgpu",
  "--enable-unsafe-swiftshader",
  "--use-angle=swiftshader",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
];
const OFFLINE_FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];

function findChromium(): string {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!found) throw new Error("Chromium is not on PATH: install it, or set CHROMIUM_PATH to its executable");
  return found;
}

export function launchChromium(extraFlags: readonly string[] = []): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: [...SOFTWARE_GPU_FLAGS, ...OFFLINE_FLAGS, ...extraFlags],
  });
}

/** One ES module of the entry file and all that it imports. `miptail` and its subpaths resolve to `src/`. */
export async function bundle(entryFile: string): Promise<string> {
  const result = await build({ entryPoints: [entryFile], bundle: true, format: "esm", target: "es2022", write: false });
  return result.outputFiles[0].text;
}

const CONTENT_TYPES: Record<string, string> = {
  html: "text/html",
  js: "text/javascript",
  mjs: "text/javascript",
  wasm: "application/wasm",
  png: "image/png",
  jpeg: "image/jpeg",
};

export interface Site {
  /** Ends with a slash. */
  url: string;
  close(): Promise<void>;
}

/** Serves `files`, keyed by paths such as `/page.js`, on a free port. By default `/` loads `/page.js` as a module. */
export async function serve(
  files: Record<string, string | Uint8Array>,
  headers: Record<string, string> = {},
): Promise<Site> {
  const blankPage =
    '<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/page.js"></script>';
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://localhost");
    const path = pathname === "/" ? "/index.html" : pathname;
    const body = files[path] ?? (path === "/index.html" ? blankPage : undefined);
    const type = CONTENT_TYPES[path.slice(path.lastIndexOf(".") + 1)] ?? "application/octet-stream";
    response.writeHead(body === undefined ? 404 : 200, { "content-type": type, ...headers }).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/** Opens `url`. `problems` gathers uncaught errors and what the page logs as an error or a warning. */
export async function openPage(
  browser: Browser,
  url: string,
  viewport = { width: 640, height: 400 },
): Promise<{ page: Page; problems: string[] }> {
  const page = await browser.newPage({ viewport });
  const problems: string[] = [];
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => {
    const isAdvice = message.text().includes("GL Driver Message (OpenGL, Performance");
    if (["error", "warning"].includes(message.type()) && !isAdvice) problems.push(message.text());
  });
  await noteIdsThrownIn(page);
  await page.goto(url);
  return { page, problems };
}
