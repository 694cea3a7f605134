import type { Backend, Texels, TextureKind } from "../atlas-core.js";
import { prepareUploads } from "./saved-state.js";

export class WebGL2Backend implements Backend<WebGLTexture> {
  readonly maxTextureSize: number;
  readonly #gl: WebGL2RenderingContext;

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    // A lost context tells no limit. It is asked again once it is back.
    this.maxTextureSize = gl.getParameter(gl.MAX_TEXTURE_SIZE) || 2 ** 15;
  }

  edit<Result>(work: () => Result): Result {
    const restore = prepareUploads(this.#gl);
    try {
      return work();
    } finally {
      restore();
    }
  }

  createTexture(kind: TextureKind, width: number, height: number): WebGLTexture {
    const gl = this.#gl;
    const format = { linear: gl.RGBA8, srgb: gl.SRGB8_ALPHA8, indirection: gl.R32UI }[kind];
    const filter = kind === "indirection" ? gl.NEAREST : gl.LINEAR;
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, format, width, height);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    return texture;
  }

  write(texture: WebGLTexture, x: number, y: number, width: number, height: number, data: Texels): void {
    const gl = this.#gl;
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (!ArrayBuffer.isView(data)) gl.texSubImage2D(gl.TEXTURE_2D, 0, x, y, gl.RGBA, gl.UNSIGNED_BYTE, data);
    else if (data.BYTES_PER_ELEMENT === 1)
      gl.texSubImage2D(gl.TEXTURE_2D, 0, x, y, width, height, gl.RGBA, gl.UNSIGNED_BYTE, data);
    else gl.texSubImage2D(gl.TEXTURE_2D, 0, x, y, width, height, gl.RED_INTEGER, gl.UNSIGNED_INT, data);
  }

  destroyTexture(texture: WebGLTexture): void {
    this.#gl.deleteTexture(texture);
  }
}
