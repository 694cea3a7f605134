// The feedback target, and reading it through a mapped buffer so that the CPU never waits.
import { noMemoryFor } from "../backend.js";
import { BufferPool } from "../buffer-pool.js";
import { PROBE_COLOR, PROBE_WIDTH, type Readback } from "../feedback-queue.js";
import { createWatchedTexture } from "./out-of-memory.js";

export const FEEDBACK_FORMAT = "rgba8unorm";
const DEPTH_FORMAT = "depth24plus";
const ROW_ALIGNMENT_BYTES = 256;

/** The key holds the width, so a buffer's row padding is never written and stays 0, which means no tile. */
interface PixelBuffer {
  readonly key: string;
  readonly buffer: GPUBuffer;
}

interface Target {
  readonly color: GPUTexture;
  readonly depth: GPUTexture;
  readonly pass: GPURenderPassDescriptor;
}

export class FeedbackPass {
  readonly #device: GPUDevice;
  readonly #pool = new BufferPool<PixelBuffer>(({ buffer }) => buffer.destroy());
  #target: Target | null = null;
  /** The newest texture that the GPU has had no memory for. */
  #failedTexture: GPUTexture | null = null;

  constructor(device: GPUDevice) {
    this.#device = device;
  }

  draw(width: number, height: number, draw: (pass: GPURenderPassEncoder) => void): Readback {
    const target = this.#targetOf(width, height);
    const encoder = this.#device.createCommandEncoder();
    const pass = encoder.beginRenderPass(target.pass);
    draw(pass);
    pass.end();
    return this.read(target.color, encoder);
  }

  readProbe(): Readback {
    const { color } = this.#targetOf(PROBE_WIDTH, 1);
    const encoder = this.#device.createCommandEncoder();
    const attachment = {
      view: color.createView(),
      clearValue: [...PROBE_COLOR],
      loadOp: "clear",
      storeOp: "store",
    } as const;
    encoder.beginRenderPass({ colorAttachments: [attachment] }).end();
    return this.read(color, encoder);
  }

  read(texture: GPUTexture, encoder = this.#device.createCommandEncoder()): Readback {
    const { width, height } = texture;
    const bytesPerRow = Math.ceil((width * 4) / ROW_ALIGNMENT_BYTES) * ROW_ALIGNMENT_BYTES;
    const key = `${width}x${height}`;
    const buffer =
      this.#pool.take(key)?.buffer ??
      this.#device.createBuffer({
        label: "miptail feedback",
        size: bytesPerRow * height,
        usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
      });
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
    this.#device.queue.submit([encoder.finish()]);
    // Mapping fails when the device is lost or the buffer destroyed. Such a frame wants nothing.
    let hasFailed = false;
    buffer.mapAsync(GPUMapMode.READ).catch(() => {
      hasFailed = true;
    });
    return {
      poll: () => {
        if (buffer.mapState === "mapped") return new Uint32Array(buffer.getMappedRange());
        return hasFailed ? new Uint32Array(0) : null;
      },
      release: () => {
        if (buffer.mapState !== "mapped") return buffer.destroy();
        buffer.unmap();
        this.#pool.give({ key, buffer });
      },
    };
  }

  destroy(): void {
    this.#pool.clear();
    this.#destroyTarget();
  }

  #targetOf(width: number, height: number): Target {
    const failed = this.#failedTexture;
    if (failed && (failed === this.#target?.color || failed === this.#target?.depth)) {
      this.#destroyTarget();
      throw noMemoryFor("a feedback target", failed.width, failed.height);
    }
    if (this.#target?.color.width === width && this.#target.color.height === height) return this.#target;
    this.#destroyTarget();
    const create = (format: GPUTextureFormat, usage: GPUTextureUsageFlags): GPUTexture =>
      createWatchedTexture(
        this.#device,
        { label: "miptail feedback", size: [width, height], format, usage },
        (texture) => {
          this.#failedTexture = texture;
        },
      );
    const color = create(FEEDBACK_FORMAT, GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC);
    const depth = create(DEPTH_FORMAT, GPUTextureUsage.RENDER_ATTACHMENT);
    this.#target = {
      color,
      depth,
      pass: {
        label: "miptail feedback",
        colorAttachments: [{ view: color.createView(), loadOp: "clear", storeOp: "store" }],
        depthStencilAttachment: {
          view: depth.createView(),
          depthClearValue: 1,
          depthLoadOp: "clear",
          depthStoreOp: "discard",
        },
      },
    };
    return this.#target;
  }

  #destroyTarget(): void {
    this.#target?.color.destroy();
    this.#target?.depth.destroy();
    this.#target = null;
  }
}
