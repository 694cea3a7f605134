// One level of an image as packed rows in a file, so that any part of it can be read without holding the whole.
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { halve } from "../streaming/sources/mip-chain.js";
import { clipSpan, createPatch, extendEdges, type Patch, type Region } from "../streaming/sources/pixels.js";

export interface RasterShape {
  readonly width: number;
  readonly height: number;
  /** Grey, or RGBA. */
  readonly channels: 1 | 4;
  readonly sampleBytes: 1 | 2;
}

const TEXELS_PER_BAND = 1 << 21;

export function bytesOf({ width, height, channels, sampleBytes }: RasterShape): number {
  return width * height * channels * sampleBytes;
}

function modulo(value: number, side: number): number {
  return ((value % side) + side) % side;
}

export class Raster {
  readonly shape: RasterShape;
  readonly #path: string;
  readonly #headerBytes: number;
  #file: number | undefined;

  constructor(path: string, shape: RasterShape, headerBytes = 0) {
    this.shape = shape;
    this.#path = path;
    this.#headerBytes = headerBytes;
    this.#file = openSync(path, "r");
  }

  /** What lies outside the level repeats its edge, or with `isWrapped` the whole level. */
  read(region: Region, isWrapped = false): Patch {
    const { width, height, channels, sampleBytes } = this.shape;
    const patch = createPatch({ channels, data: sampleBytes === 1 ? new Uint8Array() : new Uint16Array() }, region);
    const inside = { across: clipSpan(region.across, width), down: clipSpan(region.down, height) };
    const { across, down } = isWrapped ? region : inside;
    const texelBytes = channels * sampleBytes;
    for (let y = down.start; y < down.end; y++) {
      for (let x = across.start, count = 0; x < across.end; x += count) {
        count = Math.min(across.end - x, width - modulo(x, width));
        const to = ((y - patch.top) * patch.width + x - patch.left) * texelBytes;
        const from = this.#headerBytes + (modulo(y, height) * width + modulo(x, width)) * texelBytes;
        if (readSync(this.#file as number, patch.data, to, count * texelBytes, from) < count * texelBytes)
          throw new Error(`${this.#path} is cut short`);
      }
    }
    if (!isWrapped) extendEdges(patch, inside);
    return patch;
  }

  async isOpaque(): Promise<boolean> {
    const opaque = 256 ** this.shape.sampleBytes - 1;
    for await (const { data } of this.#bands())
      for (let at = 3; at < data.length; at += 4) if (data[at] !== opaque) return false;
    return true;
  }

  /** Writes the next coarser level. */
  async halveInto(path: string, isData: boolean): Promise<Raster> {
    for await (const band of this.#bands()) writeFileSync(path, halve(band, isData).data, { flag: "a" });
    const { width, height } = this.shape;
    return new Raster(path, { ...this.shape, width: Math.ceil(width / 2), height: Math.ceil(height / 2) });
  }

  remove(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
    rmSync(this.#path, { force: true });
  }

  /** Each starts at an even row. Signals are handled between them. */
  async *#bands(): AsyncGenerator<Patch> {
    const { width, height } = this.shape;
    const rowCount = 2 * Math.ceil(TEXELS_PER_BAND / width / 2);
    for (let start = 0; start < height; start += rowCount) {
      await setImmediate();
      yield this.read({ across: { start: 0, end: width }, down: { start, end: Math.min(start + rowCount, height) } });
    }
  }
}
