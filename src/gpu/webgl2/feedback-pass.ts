// The feedback target, and reading it through a pixel buffer and a fence so that the CPU never waits.
import { noMemoryFor } from "../backend.js";
import { BufferPool } from "../buffer-pool.js";
import { PROBE_COLOR, PROBE_WIDTH, type Readback } from "../feedback-queue.js";
import { raises } from "./gl-errors.js";
import { bindPackBuffer, packTightRows, preparePass } from "./saved-state.js";

interface PixelBuffer {
  readonly key: string;
  readonly buffer: WebGLBuffer;
  readonly ids: Uint32Array;
}

interface Target {
  readonly width: number;
  readonly height: number;
  readonly framebuffer: WebGLFramebuffer;
  readonly renderbuffers: readonly WebGLRenderbuffer[];
}

export class FeedbackPass {
  readonly #gl: WebGL2RenderingContext;
  readonly #pool: BufferPool<PixelBuffer>;
  #target: Target | null = null;

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#pool = new BufferPool(({ buffer }) => gl.deleteBuffer(buffer));
  }

  draw(width: number, height: number, draw: () => void): Readback {
    const gl = this.#gl;
    const restore = preparePass(gl);
    try {
      const { framebuffer } = this.#targetOf(width, height);
      gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
      gl.viewport(0, 0, width, height);
      gl.clearBufferfv(gl.COLOR, 0, [0, 0, 0, 0]);
      gl.clear(gl.DEPTH_BUFFER_BIT);
      draw();
      gl.bindFramebuffer(gl.READ_FRAMEBUFFER, framebuffer);
      return this.read(width, height);
    } finally {
      restore();
    }
  }

  readProbe(): Readback {
    const gl = this.#gl;
    return this.draw(PROBE_WIDTH, 1, () => gl.clearBufferfv(gl.COLOR, 0, PROBE_COLOR));
  }

  /** Starts to read the framebuffer that is bound. */
  read(width: number, height: number): Readback {
    const gl = this.#gl;
    const key = `${width}x${height}`;
    const pixels = this.#pool.take(key) ?? { key, buffer: gl.createBuffer(), ids: new Uint32Array(width * height) };
    const restoreBinding = bindPackBuffer(gl, pixels.buffer);
    const restorePacking = packTightRows(gl);
    // Chromium warns of a used buffer that is written again, unless it gets new storage first.
    gl.bufferData(gl.PIXEL_PACK_BUFFER, pixels.ids.byteLength, gl.STREAM_READ);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, 0);
    restorePacking();
    restoreBinding();
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    return {
      poll: () => {
        if (!fence || gl.getSyncParameter(fence, gl.SYNC_STATUS) !== gl.SIGNALED) return null;
        const restore = bindPackBuffer(gl, pixels.buffer);
        gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, pixels.ids);
        restore();
        return pixels.ids;
      },
      release: () => {
        gl.deleteSync(fence);
        this.#pool.give(pixels);
      },
    };
  }

  destroy(): void {
    this.#pool.clear();
    this.#destroyTarget();
  }

  #targetOf(width: number, height: number): Target {
    if (this.#target?.width === width && this.#target.height === height) return this.#target;
    this.#destroyTarget();
    const gl = this.#gl;
    const framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    const renderbuffers = [gl.createRenderbuffer(), gl.createRenderbuffer()];
    const attach = (renderbuffer: WebGLRenderbuffer, attachment: GLenum, format: GLenum): void => {
      gl.bindRenderbuffer(gl.RENDERBUFFER, renderbuffer);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, width, height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, renderbuffer);
    };
    const hasFailed = raises(gl, gl.OUT_OF_MEMORY, () => {
      attach(renderbuffers[0], gl.COLOR_ATTACHMENT0, gl.RGBA8);
      attach(renderbuffers[1], gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24);
    });
    this.#target = { width, height, framebuffer, renderbuffers };
    if (!hasFailed) return this.#target;
    this.#destroyTarget();
    throw noMemoryFor("a feedback target", width, height);
  }

  #destroyTarget(): void {
    if (!this.#target) return;
    this.#gl.deleteFramebuffer(this.#target.framebuffer);
    for (const renderbuffer of this.#target.renderbuffers) this.#gl.deleteRenderbuffer(renderbuffer);
    this.#target = null;
  }
}
