import { bytesOfTexels, type FormatInfo } from "../../streaming/formats.js";
import {
  type Backend,
  describeTexture,
  type LateFailure,
  noMemoryFor,
  type Region,
  type TextureFormat,
} from "../backend.js";
import { type Texels, takesImages } from "../tile-data.js";
import { createWatchedTexture } from "./out-of-memory.js";

function featureFor({ name, isCompressed }: FormatInfo): GPUFeatureName | undefined {
  if (!isCompressed) return name.endsWith("32float") ? "float32-filterable" : undefined;
  if (name.startsWith("bc")) return "texture-compression-bc";
  return name.startsWith("astc") ? "texture-compression-astc" : "texture-compression-etc2";
}

export function missingFeature(features: GPUSupportedFeatures, format: FormatInfo): GPUFeatureName | undefined {
  const feature = featureFor(format);
  return feature && !features.has(feature) ? feature : undefined;
}

export class WebGPUBackend implements Backend<GPUTexture> {
  readonly maxTextureSize: number;
  readonly #device: GPUDevice;

  constructor(device: GPUDevice) {
    this.#device = device;
    this.maxTextureSize = device.limits.maxTextureDimension2D;
  }

  lackFor(format: FormatInfo): string | undefined {
    const feature = missingFeature(this.#device.features, format);
    return feature && `a device that was requested with the feature "${feature}"`;
  }

  edit<Result>(work: () => Result): Result {
    return work();
  }

  createTexture(
    format: TextureFormat,
    width: number,
    height: number,
    onLateFailure: LateFailure<GPUTexture>,
  ): GPUTexture {
    // Copying from an image is a draw, so its destination has to be an attachment.
    const imageUsage = format && takesImages(format) ? GPUTextureUsage.RENDER_ATTACHMENT : 0;
    const descriptor: GPUTextureDescriptor = {
      label: format ? "miptail atlas" : "miptail indirection",
      size: [width, height],
      format: format?.name ?? "r32uint",
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC | imageUsage,
    };
    return createWatchedTexture(this.#device, descriptor, (texture) =>
      onLateFailure(texture, noMemoryFor(describeTexture(format), width, height)),
    );
  }

  write(texture: GPUTexture, format: TextureFormat, { x, y, width, height }: Region, data: Texels): void {
    const { queue } = this.#device;
    const destination = { texture, origin: [x, y] };
    const bytesPerRow = format ? bytesOfTexels(format, width, 1) : width * Uint32Array.BYTES_PER_ELEMENT;
    if (ArrayBuffer.isView(data))
      queue.writeTexture(destination, data as GPUAllowSharedBufferSource, { bytesPerRow }, [width, height]);
    else queue.copyExternalImageToTexture({ source: data }, destination, [width, height]);
  }

  destroyTexture(texture: GPUTexture): void {
    texture.destroy();
  }
}
