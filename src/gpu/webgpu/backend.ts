import type { Backend, Texels, TextureKind } from "../atlas-core.js";

const FORMATS = { linear: "rgba8unorm", srgb: "rgba8unorm-srgb", indirection: "r32uint" } as const;

export class WebGPUBackend implements Backend<GPUTexture> {
  readonly maxTextureSize: number;
  readonly #device: GPUDevice;

  constructor(device: GPUDevice) {
    this.#device = device;
    this.maxTextureSize = device.limits.maxTextureDimension2D;
  }

  edit<Result>(work: () => Result): Result {
    return work();
  }

  createTexture(kind: TextureKind, width: number, height: number): GPUTexture {
    const isAtlas = kind !== "indirection";
    // Copying from an image is a draw, so its destination has to be an attachment.
    const imageUsage = isAtlas ? GPUTextureUsage.RENDER_ATTACHMENT : 0;
    return this.#device.createTexture({
      label: isAtlas ? "miptail atlas" : "miptail indirection",
      size: [width, height],
      format: FORMATS[kind],
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC | imageUsage,
    });
  }

  write(texture: GPUTexture, x: number, y: number, width: number, height: number, data: Texels): void {
    const { queue } = this.#device;
    const destination = { texture, origin: [x, y] };
    if (ArrayBuffer.isView(data))
      queue.writeTexture(destination, data as GPUAllowSharedBufferSource, { bytesPerRow: width * 4 }, [width, height]);
    else queue.copyExternalImageToTexture({ source: data }, destination, [width, height]);
  }

  destroyTexture(texture: GPUTexture): void {
    texture.destroy();
  }
}
