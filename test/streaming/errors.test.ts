// Bad input, limits, missing memory and missing wasm.
import { readFileSync } from "node:fs";
import { VK_ERROR_INITIALIZATION_FAILED, VK_ERROR_OUT_OF_HOST_MEMORY } from "miptail";
import { TileCache } from "miptail/streaming";
import { afterEach, expect, it, vi } from "vitest";
import { expectViolation, thrownBy } from "../support/engines.js";
import { describeCaches, loadAtOnce, PlainGpu, squareTexture } from "./support.js";

const TYPE = "MIPTAIL-argument-type";
const RANGE = "MIPTAIL-argument-range";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

it.each([
  [undefined, TYPE, "options"],
  [{}, RANGE, "options.slotCount"],
  ...[0, 1.5, Number.NaN, "8", 2 ** 20 + 1].map((slotCount) => [{ slotCount }, RANGE, "options.slotCount"]),
  [{ slotCount: 1, tilesize: 64 }, "MIPTAIL-unknown-option", "options.tilesize"],
  [{ slotCount: 1, tileSize: 0 }, RANGE, "options.tileSize"],
  [{ slotCount: 1, border: -1 }, RANGE, "options.border"],
  [{ slotCount: 1, engine: "gpu" }, TYPE, "options.engine"],
  [{ slotCount: 1, maxLoads: 0 }, RANGE, "options.maxLoads"],
  [{ slotCount: 1, loadTimeoutMs: Number.NaN }, RANGE, "options.loadTimeoutMs"],
  [{ slotCount: 1, retryDelayMs: -1 }, RANGE, "options.retryDelayMs"],
  [{ slotCount: 1, onError: true }, TYPE, "options.onError"],
])("refuses the options %j", (options, rule, path) => void expectViolation(() => new TileCache(options), rule, path));

it("takes wasm where it can, and otherwise falls back unless wasm was asked for", () => {
  expect(new TileCache({ slotCount: 1 }).engine).toBe("wasm");
  vi.stubGlobal("WebAssembly", undefined);
  expect(new TileCache({ slotCount: 1 }).engine).toBe("js");
  expect(thrownBy(() => new TileCache({ slotCount: 1, engine: "wasm" })).result).toBe(VK_ERROR_INITIALIZATION_FAILED);
});

const distFile = (name) => readFileSync(new URL(`../../dist/${name}`, import.meta.url));

it("runs the kernels of wasmModule, and compiles nothing", () => {
  const wasmModule = new WebAssembly.Module(distFile("streaming.wasm"));
  const modules = [];
  const Instance = new Proxy(WebAssembly.Instance, {
    construct(Real, [module, imports]) {
      modules.push(module);
      return new Real(module, imports);
    },
  });
  vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Instance: { value: Instance } }));
  const cache = new TileCache({ slotCount: 8, engine: "wasm", wasmModule });
  expect(modules.map((module) => module === wasmModule)).toEqual([true]);
  expect(cache.engine).toBe("wasm");
  const gpu = new PlainGpu();
  const texture = gpu.add(squareTexture(cache, 40));
  cache.addFeedback(Uint32Array.of(texture.feedbackId(0, 33, 21)));
  expect(gpu.apply(cache.update()).uploads).toHaveLength(7);
  gpu.check(texture);
});

it("refuses a wasmModule of another build, the core's, and bytes", () => {
  const bytes = distFile("streaming.wasm");
  // The stamp is the module's last section.
  const ofAnotherBuild = bytes.map((byte, at) => (at === bytes.length - 1 ? byte ^ 1 : byte));
  for (const other of [ofAnotherBuild, distFile("core.wasm")]) {
    const create = () => new TileCache({ slotCount: 1, wasmModule: new WebAssembly.Module(other) });
    expectViolation(create, TYPE, "options.wasmModule");
    expect(create).toThrow("this package's miptail/streaming.wasm");
  }
  expectViolation(() => new TileCache({ slotCount: 1, wasmModule: bytes }), TYPE, "options.wasmModule");
});

describeCaches("bad input", (makeCache, engine) => {
  const source = { width: 512, height: 256, loadTile: loadAtOnce };

  it.each([
    [null, TYPE, "source"],
    [{ ...source, width: 0 }, RANGE, "source.width"],
    [{ ...source, height: 2.5 }, RANGE, "source.height"],
    [{ ...source, width: 2048 * 128 + 1 }, "MIPTAIL-texture-size", "source.width"],
    [{ ...source, height: 2 ** 32 + 1 }, "MIPTAIL-texture-size", "source.height"],
    [{ width: 1, height: 1, loadtile() {} }, TYPE, "source.loadTile"],
  ])("refuses the source %j", (bad, rule, path) => {
    expectViolation(() => makeCache({ slotCount: 1 }).createTexture(bad), rule, path);
  });

  it.each(["request", "feedbackId", "resolve", "invalidate"])("%s refuses a tile that does not exist", (method) => {
    const texture = makeCache({ slotCount: 1 }).createTexture(source);
    expect(() => texture[method](1, 1, 0)).not.toThrow();
    expectViolation(() => texture[method](3, 0, 0), RANGE, "level");
    expectViolation(() => texture[method](undefined, 0, 0), RANGE, "level");
    for (const x of [2, -1, 0.5, Number.NaN, "0", 2 ** 32]) expectViolation(() => texture[method](1, x, 0), RANGE, "x");
    expectViolation(() => texture[method](1, 0, 1), RANGE, "y");
    texture.destroy();
    expectViolation(() => texture[method](0, 0, 0), "MIPTAIL-destroyed-object", "texture");
  });

  it("refuses bad feedback and bad budgets", () => {
    const cache = makeCache({ slotCount: 1 });
    for (const ids of [[1], new Uint8Array(4), null]) expectViolation(() => cache.addFeedback(ids), TYPE, "ids");
    expectViolation(() => cache.update(4), TYPE, "options");
    expectViolation(() => cache.update({ maxUploads: -1 }), RANGE, "options.maxUploads");
    expectViolation(() => cache.update({ maxUpload: 1 }), "MIPTAIL-unknown-option", "options.maxUpload");
  });

  it("refuses more textures than slots", () => {
    const cache = makeCache({ slotCount: 1 });
    const texture = cache.createTexture(source);
    expectViolation(() => cache.createTexture(source), "MIPTAIL-texture-count");
    texture.destroy();
    expect(cache.createTexture(source).isDestroyed).toBe(false);
  });

  it("refuses the use of a destroyed cache", () => {
    const cache = makeCache({ slotCount: 1 });
    const texture = cache.createTexture(source);
    cache.destroy();
    cache.destroy();
    texture.destroy();
    expect([cache.isDestroyed, texture.isDestroyed]).toEqual([true, true]);
    for (const method of ["update", "reset", "getStats", "addFeedback"])
      expectViolation(() => cache[method](), "MIPTAIL-destroyed-object", "cache");
    expectViolation(() => cache.createTexture(source), "MIPTAIL-destroyed-object", "cache");
  });

  it("changes nothing when its memory cannot grow, and works when it can again", () => {
    const cache = makeCache({ slotCount: 8 });
    const gpu = new PlainGpu();
    const small = gpu.add(squareTexture(cache, 4));
    gpu.apply(cache.update());
    const [owner, method] = engine === "wasm" ? [WebAssembly.Memory.prototype, "grow"] : [Int32Array.prototype, "set"];
    const fault = vi.spyOn(owner, method).mockImplementation(() => {
      throw new RangeError("no memory");
    });
    const error = thrownBy(() => squareTexture(cache, 200));
    fault.mockRestore();
    expect(error.result).toBe(VK_ERROR_OUT_OF_HOST_MEMORY);
    const large = gpu.add(squareTexture(cache, 200));
    small.request(0, 1, 1);
    gpu.apply(cache.update());
    for (const texture of [small, large]) gpu.check(texture);
  });
});
