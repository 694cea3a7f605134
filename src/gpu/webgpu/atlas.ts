import type { FrameUpdate, TileCache, TileFormat, UpdateOptions, VirtualTexture } from "../../streaming/index.js";
import { failType } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { AtlasCore } from "../atlas-core.js";
import { formatsWhere } from "../backend.js";
import type { AtlasOptions } from "../options.js";
import { requireKind } from "../require-kind.js";
import { missingFeature, WebGPUBackend } from "./backend.js";
import { FEEDBACK_FORMAT, FeedbackPass } from "./feedback-pass.js";

/** Keeps a `TileCache`'s tiles on your WebGPU device. If the device is lost, pass its successor to `setDevice`. */
export class WebGPUAtlas<Data = unknown> {
  /** Slots in each row: slot `s` is in column `s % columns` of row `floor(s / columns)`. */
  readonly columns: number;
  /** The width of each layer in texels. */
  readonly width: number;
  /** The height of each layer in texels. */
  readonly height: number;
  readonly #core: AtlasCore<GPUTexture, Data>;
  #pass: FeedbackPass;
  #sampler: GPUSampler;

  /** A cache has one atlas at a time. Tiles that it held before are loaded again. */
  constructor(device: GPUDevice, cache: TileCache<Data>, options?: AtlasOptions) {
    this.#core = new AtlasCore(backendOf(device), cache, options, () => this.#pass.readProbe());
    this.#pass = new FeedbackPass(device);
    this.#sampler = createSampler(device);
    this.columns = this.#core.grid.columns;
    this.width = this.#core.grid.width;
    this.height = this.#core.grid.height;
  }

  /** The formats that a layer can have on a device, or on one that is requested with all the features of an adapter. */
  static supportedFormats(device: GPUDevice | GPUAdapter): TileFormat[] {
    requireKind(device, "device", "a GPUDevice or a GPUAdapter", () => typeof device.features.has === "function");
    return formatsWhere((format) => !missingFeature(device.features, format));
  }

  /** The tiles of layer 0, for a `texture_2d<f32>`. It stays the same until `setDevice`. */
  get texture(): GPUTexture {
    return this.layer(0);
  }

  /** The tiles of a layer, as `texture` is for the first. */
  layer(index: number): GPUTexture {
    return this.#core.layer(index);
  }

  /** The sampler to read any layer with. It stays the same until `setDevice`. */
  get sampler(): GPUSampler {
    this.#core.requireAlive();
    return this.#sampler;
  }

  /** The format of each layer. */
  get layers(): readonly TileFormat[] {
    return this.#core.layers;
  }

  /** Whether tiles are still fading in, so that more frames should be drawn though nothing loads. */
  get isFading(): boolean {
    return this.#core.isFading;
  }

  /** Adds a layer, and gives its index. It takes no memory until it is used. */
  addLayer(format: TileFormat): number {
    return this.#core.addLayer(format);
  }

  /** Where a texture's tiles are, for a `texture_2d<u32>`. It stays the same until `setDevice`. */
  indirection(texture: VirtualTexture): GPUTexture {
    return this.#core.indirection(texture);
  }

  /**
   * Begins a pass on a cleared `rgba8unorm` target of this size, with a `depth24plus` buffer, in which `draw` draws the
   * scene with `miptailFeedback` as its colour; then ends and submits it. Returns false, without calling `draw`, if
   * earlier frames are still being read.
   */
  drawFeedback(width: number, height: number, draw: (pass: GPURenderPassEncoder) => void): boolean {
    if (typeof draw !== "function") failType("draw", draw, "a function");
    return this.#core.readFeedback(width, height, (...size) => this.#pass.draw(...size, draw));
  }

  /**
   * As `drawFeedback`, for an engine that has its own targets. Call it after submitting the pass that drew `target`,
   * which is `rgba8unorm`, not multisampled, cleared to zero and made with `COPY_SRC`.
   */
  readFeedback(target: GPUTexture): boolean {
    requireKind(target, "target", "a GPUTexture", () => "createView" in target && typeof target.format === "string");
    if (target.format !== FEEDBACK_FORMAT)
      fail("MIPTAIL-feedback-target", "target.format", target.format, `it must be "${FEEDBACK_FORMAT}"`);
    if (target.sampleCount !== 1)
      fail("MIPTAIL-feedback-target", "target.sampleCount", target.sampleCount, "it must be 1");
    if ((target.usage & GPUTextureUsage.COPY_SRC) === 0)
      fail("MIPTAIL-feedback-target", "target.usage", new Described("without COPY_SRC"), "feedback is read by a copy");
    return this.#core.readFeedback(target.width, target.height, () => this.#pass.read(target));
  }

  /** Call it once a frame in place of `cache.update`. It gives the cache the newest feedback, and uploads what changed. */
  update(options?: UpdateOptions): FrameUpdate<Data> {
    return this.#core.update(options);
  }

  /** Moves to another device, as after losing one. Tiles load again, and your bind groups have to be made again. */
  setDevice(device: GPUDevice): void {
    this.#core.restart(backendOf(device));
    this.#pass.destroy();
    this.#pass = new FeedbackPass(device);
    this.#sampler = createSampler(device);
  }

  /** Frees all that the atlas holds on the GPU. The cache lives on, and may be given another atlas. */
  destroy(): void {
    this.#core.destroy();
    this.#pass.destroy();
  }
}

function backendOf(device: GPUDevice): WebGPUBackend {
  requireKind(device, "device", "a GPUDevice", () => "createCommandEncoder" in device && Boolean(device.limits));
  return new WebGPUBackend(device);
}

function createSampler(device: GPUDevice): GPUSampler {
  return device.createSampler({ label: "miptail atlas", minFilter: "linear", magFilter: "linear" });
}
