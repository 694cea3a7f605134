// The cache, the atlas and the store of one `VirtualTexturing`, on either GPU API.
import { WebGL2Atlas } from "../../gpu/webgl2/index.js";
import { WebGPUAtlas } from "../../gpu/webgpu/index.js";
import { type FrameUpdate, TileCache, type TileFormat } from "../../streaming/index.js";
import { readConfig } from "./options.js";
import { TextureStore } from "./texture-store.js";

/** What the engine draws with. */
export type Gpu = { readonly gl: WebGL2RenderingContext } | { readonly device: GPUDevice };

export class Streamer {
  readonly cache: TileCache;
  readonly atlas: WebGL2Atlas | WebGPUAtlas;
  readonly store: TextureStore;
  readonly formats: readonly TileFormat[];
  readonly feedbackScale: number;
  readonly #maxUploads: number;

  /** `options` are the user's, unchecked. Those named in `engineOptions` are left to the caller. */
  constructor(gpu: Gpu, options: unknown, engineOptions: readonly string[] = []) {
    const config = readConfig(options, engineOptions);
    this.feedbackScale = config.feedbackScale;
    this.#maxUploads = config.maxUploads;
    this.cache = new TileCache(config.cache);
    if ("gl" in gpu) {
      this.atlas = new WebGL2Atlas(gpu.gl, this.cache, config.atlas);
      this.formats = Object.freeze(WebGL2Atlas.supportedFormats(gpu.gl));
    } else {
      this.atlas = new WebGPUAtlas(gpu.device, this.cache, config.atlas);
      this.formats = Object.freeze(WebGPUAtlas.supportedFormats(gpu.device));
    }
    this.store = new TextureStore(this.cache, this.atlas, this.formats);
  }

  /** The side of the feedback target for a frame with a side of so many pixels. */
  feedbackSide(framePixels: number): number {
    return Math.max(1, Math.ceil(framePixels / this.feedbackScale));
  }

  /** Ends a frame. The feedback of all views that were read since the last call counts as one. */
  update(): FrameUpdate {
    return this.atlas.update({ maxUploads: this.#maxUploads });
  }

  destroy(): void {
    this.atlas.destroy();
    this.cache.destroy();
  }
}
