// Where things are in an indirection texture. The shaders read it by the same rules.
//
//   ┌─ header ──────┬─────────┐   header word 0: width in texels | last level << 28
//   │               │ level 1 │               1: height in texels
//   │    level 0    ├─────┬───┘               2: tile size | border << 16
//   │               │  2  │                   3: first feedback id
//   └───────────────┴─────┘
//
// Levels round up and GPU mipmaps round down, so the levels share one image. The header spares materials any uniform.
import type { VirtualTexture } from "../streaming/index.js";

const HEADER_WORDS = 4;

/**
 * The first texel of a level. With `r` the last row of level 0, level `L` takes `(r >> L) + 1` rows. The step from its
 * origin to the next is at least that, and this sum of the steps needs no loop.
 */
export function levelOrigin(texture: VirtualTexture, level: number): [x: number, y: number] {
  if (level === 0) return [0, 1];
  const { columns, rows } = texture.levels[0];
  return [columns, 2 * (((rows - 1) >> 1) - ((rows - 1) >> level)) + level];
}

export function indirectionSize(texture: VirtualTexture): [width: number, height: number] {
  const [finest, second] = texture.levels;
  const [, lastRow] = levelOrigin(texture, texture.levelCount - 1);
  return [Math.max(HEADER_WORDS, finest.columns + (second?.columns ?? 0)), Math.max(finest.rows, lastRow) + 1];
}

export function indirectionHeader(texture: VirtualTexture): Uint32Array {
  const { tileSize, border } = texture.cache;
  return Uint32Array.of(
    texture.width | ((texture.levelCount - 1) << 28),
    texture.height,
    tileSize | (border << 16),
    texture.firstFeedbackId,
  );
}
