// Plan: the cache's side of wrap modes, layers and supplied tails. What they look like is for the browser tests.
import { layeredSource, NO_TILE } from "miptail/streaming";
import { expect, it, vi } from "vitest";
import { expectViolation } from "../support/engines.js";
import { describeCaches, loadAtOnce, nameOf, settlePromises } from "./support.js";

const sourceOf = (members) => ({ width: 384, height: 384, loadTile: loadAtOnce, ...members });

async function loadAll(cache) {
  cache.update();
  await settlePromises();
  return cache.update().uploads;
}

describeCaches("wrap modes", (makeCache) => {
  it.each([
    ["clamp", {}, [0, 0], ["0/0/0"]],
    ["mirror", {}, [0, 0], ["0/0/0"]],
    ["repeat", {}, [1, 1], ["0/1/1"]],
    ["repeat", {}, [2, 1], ["0/0/1", "0/2/1"]],
    ["repeat", {}, [0, 2], ["0/0/0", "0/0/2", "0/2/0", "0/2/2"]],
    [["clamp", "repeat"], {}, [0, 0], ["0/0/0", "0/0/2"]],
    [["repeat", "mirror"], {}, [0, 0], ["0/0/0", "0/2/0"]],
    ["repeat", { hasWrappedBorders: true }, [0, 0], ["0/0/0"]],
  ])("%j with %j: tile %j wants %j", (wrap, traits, tile, expected) => {
    const cache = makeCache({ slotCount: 16 });
    const texture = cache.createTexture(sourceOf(traits), { wrap });
    texture.request(0, ...tile);
    const finest = cache.update().uploads.filter(({ level }) => level === 0);
    expect(finest.map(nameOf).sort()).toEqual(expected);
    expect(texture.wrap).toEqual(Array.isArray(wrap) ? wrap : [wrap, wrap]);
  });

  it("refuses what is not one or two modes", () => {
    const cache = makeCache({ slotCount: 1 });
    for (const wrap of ["wrap", ["repeat"], ["repeat", "repeat", "repeat"]])
      expectViolation(() => cache.createTexture(sourceOf(), { wrap }), "MIPTAIL-argument-type", "options.wrap");
  });
});

describeCaches("layers and tails", (makeCache) => {
  it("several sources take one slot, and the coarsest tile brings the tails", async () => {
    const cache = makeCache({ slotCount: 3 });
    const tail = [new Uint8Array(4)];
    const normals = sourceOf({
      name: "normals",
      tail,
      loadTile(level) {
        return level === 1 ? NO_TILE : this.name;
      },
      async loadTail() {
        return this.tail;
      },
    });
    cache.createTexture(layeredSource([sourceOf(), null, normals])).request(0, 2, 2);
    expect((await loadAll(cache)).map(({ data, tails }) => ({ data, tails }))).toEqual([
      { data: ["2/0/0", null, "normals"], tails: [undefined, undefined, tail] },
      { data: ["1/1/1", null, NO_TILE] },
      { data: ["0/2/2", null, "normals"] },
    ]);
  });

  it("a tile that no layer has is NO_TILE", async () => {
    const blank = sourceOf({ loadTile: () => NO_TILE });
    expect(await layeredSource([null, blank, blank]).loadTile(0, 0, 0)).toBe(NO_TILE);
  });

  it.each(["loadTile", "loadTail"])(
    "when one layer's %s throws, the tile fails once and the others abort",
    async (name) => {
      const onError = vi.fn();
      const cache = makeCache({ slotCount: 1, onError });
      const aborted = [];
      const hang = (...args) =>
        new Promise((_, reject) =>
          args[3].addEventListener("abort", () => reject(aborted.push(args[3].reason.message))),
        );
      const broken = sourceOf({ [name]: () => JSON.parse("{") });
      cache.createTexture(layeredSource([sourceOf({ loadTile: hang }), broken]));
      expect(await loadAll(cache)).toEqual([]);
      expect(onError.mock.calls.map(([error]) => error.name)).toEqual(["SyntaxError"]);
      expect(aborted).toEqual([expect.stringContaining("JSON")]);
    },
  );
});

it("layers have wrapped borders only if all have", () => {
  const wrapped = sourceOf({ hasWrappedBorders: true });
  expect(layeredSource([wrapped, null, wrapped]).hasWrappedBorders).toBe(true);
  expect(layeredSource([wrapped, sourceOf()]).hasWrappedBorders).toBe(false);
});

it.each([
  [[], "MIPTAIL-layer-count", "sources"],
  [[null], "MIPTAIL-layer-count", "sources"],
  [Array(17).fill(sourceOf()), "MIPTAIL-layer-count", "sources.length"],
  [[sourceOf(), null, sourceOf({ height: 383 })], "MIPTAIL-layer-size", "sources[2].height"],
  [[layeredSource([sourceOf()])], "MIPTAIL-argument-type", "sources[0]"],
  [[sourceOf({ tileFormat: "rgb8" })], "MIPTAIL-argument-type", "sources[0].tileFormat"],
])(
  "layeredSource refuses case %#",
  (sources, rule, path) => void expectViolation(() => layeredSource(sources), rule, path),
);
