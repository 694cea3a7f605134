import type { FormatInfo } from "../../streaming/formats.js";
import { type Backend, describeTexture, noMemoryFor, type Region, type TextureFormat } from "../backend.js";
import type { Texels, TileValues } from "../tile-data.js";
import { extensionFor, internalFormatOf, pixelLayoutOf } from "./formats.js";
import { raises } from "./gl-errors.js";
import { prepareUploads } from "./saved-state.js";

/** A lost context tells no limit and no extension, so all is taken to be there. It is asked again once it is back. */
export class WebGL2Backend implements Backend<WebGLTexture> {
  readonly maxTextureSize: number;
  readonly #gl: WebGL2RenderingContext;
  #takesAstcTiles: boolean | undefined;

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.maxTextureSize = gl.getParameter(gl.MAX_TEXTURE_SIZE) || 2 ** 15;
  }

  lackFor(format: FormatInfo): string | undefined {
    const extension = extensionFor(format);
    const extensions = extension && this.#gl.getSupportedExtensions();
    if (!extensions) return undefined;
    if (!extensions.includes(extension)) return extension;
    if (!format.name.startsWith("astc")) return undefined;
    this.#takesAstcTiles ??= this.#canWriteOneBlock(format);
    return this.#takesAstcTiles ? undefined : "a browser that can update a part of an ASTC texture";
  }

  edit<Result>(work: () => Result): Result {
    const restore = prepareUploads(this.#gl);
    try {
      return work();
    } finally {
      restore();
    }
  }

  createTexture(format: TextureFormat, width: number, height: number): WebGLTexture {
    const gl = this.#gl;
    const extension = format && extensionFor(format);
    if (extension) gl.getExtension(extension);
    const internalFormat = format ? internalFormatOf(gl, format) : gl.R32UI;
    const filter = format ? gl.LINEAR : gl.NEAREST;
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (raises(gl, gl.OUT_OF_MEMORY, () => gl.texStorage2D(gl.TEXTURE_2D, 1, internalFormat, width, height))) {
      gl.deleteTexture(texture);
      throw noMemoryFor(describeTexture(format), width, height);
    }
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    return texture;
  }

  write(texture: WebGLTexture, format: TextureFormat, { x, y, width, height }: Region, data: Texels): void {
    const gl = this.#gl;
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (format?.isCompressed) {
      const internalFormat = internalFormatOf(gl, format);
      gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, x, y, width, height, internalFormat, data as TileValues);
      return;
    }
    const [channels, type] = format ? pixelLayoutOf(gl, format) : [gl.RED_INTEGER, gl.UNSIGNED_INT];
    // An image gets the size too, so that one which is larger than it says cannot write over other slots.
    gl.texSubImage2D(gl.TEXTURE_2D, 0, x, y, width, height, channels, type, data as TileValues);
  }

  destroyTexture(texture: WebGLTexture): void {
    this.#gl.deleteTexture(texture);
  }

  /** Firefox lists the extension for ASTC, but lets only the whole of such a texture be written. */
  #canWriteOneBlock(format: FormatInfo): boolean {
    const { blockWidth: width, blockHeight: height, blockBytes } = format;
    return this.edit(() => {
      const texture = this.createTexture(format, 2 * width, height);
      const write = (): void =>
        this.write(texture, format, { x: width, y: 0, width, height }, new Uint8Array(blockBytes));
      const isRefused = raises(this.#gl, this.#gl.INVALID_OPERATION, write);
      this.destroyTexture(texture);
      return !isRefused;
    });
  }
}
