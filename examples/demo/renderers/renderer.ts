import type { FrameUpdate, VirtualTexture } from "miptail/streaming";

/** How many times smaller than the screen the feedback target is. */
export const FEEDBACK_SCALE = 8;

/** Colours and normals, sharp in the distance, with new tiles fading in. */
export const ATLAS_OPTIONS = { layers: ["rgba8unorm", "rg8unorm"], anisotropy: 4, fadeMs: 300 } as const;

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Draws one triangle over the screen, whose shader finds where each pixel's ray meets the texture. */
export interface Renderer {
  /** The adapter's `update`. */
  update(): FrameUpdate;
  /** Whether the picture changes though nothing is uploaded. */
  isFading(): boolean;
  /** Draws the feedback, and the picture if it has changed. `view` is from `camera.uniforms`. */
  draw(texture: VirtualTexture, view: Float32Array<ArrayBuffer>, hasChanged: boolean): void;
  destroy(): void;
}

export function feedbackSize({ width, height }: Size): [width: number, height: number] {
  return [Math.ceil(width / FEEDBACK_SCALE), Math.ceil(height / FEEDBACK_SCALE)];
}
