// Plan: a tile's request is made off the main thread, yet the server sees what it would see from the page; and where
// the page has its own `fetch` or may start no worker, tiles still load.
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { opaqueNoise, plainPng } from "../support/images.js";
import { useLab } from "./lab.js";

const image = opaqueNoise(4, 4);
/** Without one, only requests to the page's own origin are left to a worker. */
const POLICY = { referrerPolicy: "origin" };
const requests = {};
const server = createServer((request, response) => {
  const { origin = "*" } = request.headers;
  if (request.method === "GET") requests[request.url] = request;
  if (request.url === "/hang") return;
  const allows = { origin, credentials: "true", headers: "authorization" };
  const headers = Object.entries(allows).map(([name, value]) => [`access-control-allow-${name}`, value]);
  response.writeHead(200, Object.fromEntries(headers)).end(plainPng(image));
});
const urlOf = (path) => `http://127.0.0.1:${server.address().port}${path}`;

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => server.close().closeAllConnections());

/** Runs in the page. It asks for `url` as a tile, and for its twin by itself. */
async function askTwice({ url, init = {} }) {
  const options = { ...init, headers: new Headers(init.headers) };
  const tile = await lab.loadTile(lab.sourceOfFile(url, options), 0, 0, 0);
  await (await fetch(`${url}-twin`, options)).arrayBuffer();
  return { tile: [...tile], isFromPage: performance.getEntriesByName(url).length > 0 };
}

function headersOf(path) {
  const { referer, cookie, authorization, origin } = requests[path].headers;
  return { referer, cookie, authorization, origin };
}

describe("in a page", () => {
  const run = useLab({ "/own.png": plainPng(image), "/own.png-twin": "" });

  test("a worker fetches from the page's own origin", async () => {
    const url = await run(() => `${location.origin}/own.png`);
    expect(await run(askTwice, { url })).toEqual({ tile: [...image.data], isFromPage: false });
  });

  test.each([
    ["plain", {}, { referer: expect.stringMatching(/^http/), cookie: undefined }],
    ["keys", { credentials: "include", headers: { authorization: "key" } }, { cookie: "a=1", authorization: "key" }],
    ["referrer", { referrer: "there", referrerPolicy: "unsafe-url" }, { referer: expect.stringMatching(/there$/) }],
    ["no-referrer", { referrer: "" }, { referer: undefined }],
  ])("a worker sends the page's own request: %s", async (name, init, seen) => {
    await run(() => void Object.assign(document, { cookie: "a=1" }));
    const result = await run(askTwice, { url: urlOf(`/${name}`), init: { ...POLICY, ...init } });
    expect(result).toEqual({ tile: [...image.data], isFromPage: false });
    expect(headersOf(`/${name}`)).toEqual(headersOf(`/${name}-twin`));
    expect(headersOf(`/${name}`)).toMatchObject(seen);
  });

  test("an aborted tile ends its request", async () => {
    await run(
      ({ url, init }) => {
        globalThis.controller = new AbortController();
        globalThis.loading = lab
          .sourceOfFile(url, init)
          .loadTile(0, 0, 0, controller.signal)
          .catch(({ name }) => name);
      },
      { url: urlOf("/hang"), init: POLICY },
    );
    const { socket } = await vi.waitUntil(() => requests["/hang"], 60_000);
    const [name] = await Promise.all([run(() => controller.abort() ?? loading), once(socket, "close")]);
    expect(name).toBe("AbortError");
  });

  test("a page that wraps fetch sees the request", async () => {
    const seen = await run(
      async ({ url, init }) => {
        const [{ fetch }, seen] = [globalThis, []];
        globalThis.fetch = (to, options) => seen.push(`${to}`) && fetch(to, options);
        await lab.loadTile(lab.sourceOfFile(url, init), 0, 0, 0).finally(() => Object.assign(globalThis, { fetch }));
        return seen;
      },
      { url: urlOf("/wrapped"), init: POLICY },
    );
    expect(seen).toEqual([urlOf("/wrapped")]);
  });
});

describe.each([
  ["no-referrer", { name: "referrer", content: "no-referrer" }, {}, { referer: undefined }],
  ["no-workers", { httpEquiv: "Content-Security-Policy", content: "worker-src 'none'" }, POLICY, {}],
])("in a page with the policy %s", (name, meta, init, seen) => {
  const run = useLab({}, { expectedProblems: /worker/i });

  test("tiles load, and keep to it", async () => {
    await run((meta) => document.head.append(Object.assign(document.createElement("meta"), meta)), meta);
    const { tile } = await run(askTwice, { url: urlOf(`/policy-${name}`), init });
    expect(tile).toEqual([...image.data]);
    expect(headersOf(`/policy-${name}`)).toEqual({ ...headersOf(`/policy-${name}-twin`), ...seen });
  });
});
