// Puts every kind of bad value into every argument and member of every call of `miptail/streaming`.
// Each is refused with a ValidationError that names its place, and nothing changes.
import { readFileSync } from "node:fs";
import { ValidationError } from "miptail";
import * as streaming from "miptail/streaming";
import { afterEach, expect, it, vi } from "vitest";
import { allowing, badValuesFor, nullable, optional, plain, replaced, slotsOf, wide } from "../bad-input/slots.js";
import { expectViolation } from "../support/engines.js";
import { describeCaches, loadAtOnce, squareTexture } from "./support.js";

const budget = (value) => allowing(wide(value), "infinity", "unsafe");
const LAYOUT = { tileSize: 16, border: 1 };
const TILE = { level: 1, x: 1, y: 0 };
const SOURCE = {
  width: 300,
  height: 200,
  loadTile: loadAtOnce,
  tileFormat: "r8unorm",
  hasIndependentAlpha: true,
  hasWrappedBorders: true,
  loadTail: () => [],
};
const DESCRIPTOR = '<Image Format="png" Overlap="0" TileSize="16"><Size Height="9" Width="9"/></Image>';
const INFO = JSON.stringify({ type: "ImageService3", profile: "level1", width: 9, height: 9 });
const READING = { data: true, tileFormat: "rgba8unorm" };
const FETCHING = { ...READING, sparse: true };

const CALLS = {
  streaming: {
    TileCache: {
      options: {
        slotCount: 4,
        ...LAYOUT,
        engine: "js",
        wasmModule: new WebAssembly.Module(readFileSync(new URL("../../dist/streaming.wasm", import.meta.url))),
        maxLoads: budget(2),
        maxDecodedBytes: wide(1000),
        loadTimeoutMs: budget(10),
        retryDelayMs: 10,
        onError() {},
      },
    },
    layeredSource: { sources: [nullable(SOURCE), nullable(SOURCE)] },
    imageSource: {
      image: { width: 1, height: 1, data: new Uint8Array(4) },
      layout: LAYOUT,
      options: optional(READING),
    },
    deepZoomSource: { url: "http://localhost/a.dzi", layout: LAYOUT, init: optional(FETCHING) },
    iiifSource: { url: "http://localhost/a/info.json", layout: LAYOUT, options: optional(FETCHING) },
    xyzSource: {
      template: "http://localhost/{z}/{x}/{y}.png",
      layout: LAYOUT,
      options: {
        ...FETCHING,
        maxZoom: 3,
        minZoom: 2,
        fileSize: 8,
        area: optional({ zoom: 1, x: 1, y: 0, columns: 2, rows: 1 }),
      },
    },
    pyramidSource: {
      pyramid: {
        width: 30,
        height: 20,
        fileSize: 8,
        overlap: 1,
        isPadded: true,
        levelCount: 2,
        file() {},
        loadTail() {},
      },
      layout: LAYOUT,
      options: optional(FETCHING),
    },
  },
  cache: {
    createTexture: { source: SOURCE, options: optional({ wrap: ["repeat", "clamp"] }) },
    addFeedback: { ids: Uint32Array.of(1) },
    update: { options: optional({ maxUploads: budget(1) }) },
    reset: {},
    getStats: {},
    destroy: {},
  },
  texture: { request: TILE, feedbackId: TILE, resolve: TILE, invalidate: TILE, destroy: {} },
};
const ROWS = Object.entries(CALLS).flatMap(([owner, calls]) => Object.keys(calls).map((name) => [owner, name]));

async function refusalOf(call) {
  try {
    await call();
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
}

afterEach(() => void vi.unstubAllGlobals());

describeCaches("a sweep of bad input", (makeCache) => {
  function stage(owner, name) {
    vi.stubGlobal("createImageBitmap", vi.fn());
    vi.stubGlobal("fetch", async ({ href }) =>
      href.endsWith(".json")
        ? new Response(INFO)
        : new Response(DESCRIPTOR, { status: href.endsWith(".dzi") ? 200 : 404 }),
    );
    const cache = makeCache({ slotCount: 8 });
    const texture = squareTexture(cache, 4);
    texture.request(0, 3, 3);
    cache.update();
    const target = { streaming, cache, texture }[owner];
    const call = (list) => (name === "TileCache" ? new target[name](...list) : target[name](...list));
    return { cache, target, args: CALLS[owner][name], call };
  }

  it.each(Object.keys(CALLS))("has every call of %s in its table", (owner) => {
    const { target } = stage(owner, "destroy");
    const members = Object.getOwnPropertyDescriptors(
      owner === "streaming" ? { ...target } : Object.getPrototypeOf(target),
    );
    const names = Object.keys(members).filter(
      (name) => typeof members[name].value === "function" && name !== "constructor",
    );
    expect(names.sort()).toEqual(Object.keys(CALLS[owner]).sort());
  });

  it.each(ROWS)("%s.%s", async (owner, name) => {
    const { cache, args, call } = stage(owner, name);
    const faults = [];
    const slots = slotsOf(args);
    for (const slot of slots) {
      for (const [kind, value] of Object.entries(badValuesFor(slot, { nameOf() {} }))) {
        const error = await refusalOf(() => call(replaced(args, slot.keys, { value })));
        if (error?.path !== slot.path || !error.message.startsWith(`${slot.path} is `))
          faults.push(`${slot.path}, ${kind}: ${error?.message ?? "accepted"}`);
      }
    }
    expect(faults).toEqual([]);
    expect(cache.update()).toEqual({ uploads: [], indirectionUpdates: [] });
    expect(cache.getStats()).toMatchObject({ wantedTiles: 3, residentTiles: 3, loads: 3 });
    await call(Object.values(plain(args)));

    // Whatever is left out or emptied is a default or a broken rule, and no other error.
    for (const { keys } of slots)
      for (const value of [undefined, null, {}, []]) await refusalOf(() => call(replaced(args, keys, { value })));
  });

  it.each(ROWS.filter(([owner, name]) => owner !== "streaming" && name !== "destroy"))(
    "%s.%s finds the cache destroyed, before the call or by a getter",
    (owner, name) => {
      const before = stage(owner, name);
      before.cache.destroy();
      expectViolation(() => before.call(Object.values(plain(before.args))), "MIPTAIL-destroyed-object", owner);
      for (const { keys, value } of slotsOf(before.args).filter((slot) => slot.keys.length > 1)) {
        const { cache, args, call } = stage(owner, name);
        const get = () => cache.destroy() ?? value;
        expectViolation(() => call(replaced(args, keys, { get })), "MIPTAIL-destroyed-object", owner);
      }
    },
  );
});
