import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { type Browser, chromium } from "playwright-core";
import { bundleEntry, fromRoot } from "./prepare.js";
import type { Runtime, Seat } from "./runtime.js";

const IMPORTS = { miptail: "/dist/index.js", "miptail/streaming": "/dist/streaming.js" };
const PAGE = `<!doctype html><script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>`;
const SERVED_PATH = /^\/(dist|build\/bench|bench\/as-bind\/build|examples\/start)\/[\w-]+\.(js|wasm|trace)$/;

/** Without cross-origin isolation a page's clock ticks every 100 µs. */
const ISOLATION_HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

function serve(): Promise<Server> {
  const server = createServer(async ({ url = "" }, response) => {
    const send = (type: string, body: string | Buffer): void =>
      void response.writeHead(200, { ...ISOLATION_HEADERS, "Content-Type": type }).end(body);
    if (url === "/") return send("text/html", PAGE);
    const body = SERVED_PATH.test(url) ? await readFile(fromRoot(url)).catch(() => undefined) : undefined;
    if (body) send(url.endsWith(".js") ? "text/javascript" : "application/octet-stream", body);
    else response.writeHead(404).end();
  });
  return new Promise((resolve, reject) => server.once("error", reject).listen(0, "127.0.0.1", () => resolve(server)));
}

/** Each context gets a renderer process of its own. */
async function openSeat(browser: Browser, origin: string): Promise<Seat> {
  const context = await browser.newContext();
  const page = await context.newPage();
  await page.goto(origin);
  return {
    call: (method, ...values) =>
      page.evaluate(
        `import("/build/bench/page-entry.js").then((entry) => entry.call(${JSON.stringify({ method, values })}))`,
      ),
    close: () => context.close(),
  };
}

export async function startChromium(): Promise<Runtime> {
  await bundleEntry("page-entry");
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM_PATH ?? "/usr/bin/chromium",
    args: ["--js-flags=--expose-gc", "--enable-precise-memory-info"],
  });
  const server = await serve();
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return {
    kind: "chromium",
    name: `Chromium ${browser.version()}`,
    openSeat: () => openSeat(browser, origin),
    async close() {
      await browser.close();
      server.close();
    },
  };
}
