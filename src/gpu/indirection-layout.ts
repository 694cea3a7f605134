// Where things are in an indirection texture. The shaders read it by the same rules.
//
//   ┌─ header ──────┬─────────┐
//   │               │ level 1 │   entries: a word for each tile
//   │    level 0    ├─────┬───┘
//   │               │  2  │
//   ├───────────────┴─────┘
//   │ fades                       laid out as the entries: when each tile's fade ends. Only with `fadeMs`.
//   │ blanks                      likewise: a bit for each layer that lacks the tile. Only for a layered source.
//   │ a mip tail for each layer   its levels laid out likewise, with one or more words for each texel
//
// Levels round up and GPU mipmaps round down, so the levels share one image. The header spares materials any uniform.
// Tails are here, and not in the atlas, because every slot of that may be the coarsest tile of some texture.
import type { FormatInfo } from "../streaming/formats.js";
import type { VirtualTexture } from "../streaming/index.js";

/** The words of the header. */
export const enum Header {
  /** Width in texels | last level of tiles << 28 */
  Width,
  Height,
  /** Tile size | border << 16 */
  Tile,
  FirstId,
  /** See `Setting`. */
  Settings,
  /** How many rows below an entry its fade is | the same for its blanks << 16 */
  Offsets,
  /** The time, in steps of which a fade takes `Fade.Steps`. */
  Clock,
  /** One for each layer: see `TailWord`. */
  Tails,
}

export const enum Setting {
  RepeatU = 1,
  RepeatV = 2,
  MirrorU = 4,
  MirrorV = 8,
  WrappedBorders = 16,
  Fading = 32,
  Blanks = 64,
}

/** The other two bytes of the settings. The top level is the one of a single texel. */
export const enum SettingShift {
  Anisotropy = 8,
  TopLevel = 16,
}

/** The low 16 bits are the tail's first row. The word is 0 while the layer has no tail. */
export const enum TailWord {
  /** Its colours are the square roots of linear light: as fine as sRGB, and one product to decode. */
  SquareRoots = 1 << 16,
  /** How many floats a texel is. With none it is one word of four bytes. */
  FloatCountShift = 17,
}

export const enum Fade {
  Steps = 256,
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/**
 * The first cell of a level in a pyramid whose level 0 has this size. With `r` the last row of level 0, level `L` takes
 * `(r >> L) + 1` rows. The step from its origin to the next is at least that, and this sum of the steps needs no loop.
 */
export function levelOrigin({ width, height }: Size, level: number): [x: number, y: number] {
  if (level === 0) return [0, 0];
  return [width, 2 * (((height - 1) >> 1) - ((height - 1) >> level)) + level - 1];
}

/** The last level is one cell. */
export function pyramidSize(base: Size, levelCount: number): Size {
  if (levelCount <= 1) return { width: levelCount, height: levelCount };
  const [, lastRow] = levelOrigin(base, levelCount - 1);
  return { width: base.width + ((base.width + 1) >> 1), height: Math.max(base.height, lastRow + 1) };
}

/** The sizes of the levels after the coarsest tile's, down to one texel. */
export function tailSizes({ levels }: VirtualTexture): Size[] {
  const sizes: Size[] = [];
  for (let size: Size = levels[levels.length - 1]; size.width > 1 || size.height > 1; sizes.push(size))
    size = { width: (size.width + 1) >> 1, height: (size.height + 1) >> 1 };
  return sizes;
}

export function wordsPerTailTexel(format: FormatInfo): number {
  return format.isFloat ? format.channelCount : 1;
}

/** The parts of one texture's indirection. An offset is 0 for a table that it does not have. */
export interface IndirectionLayout extends Size {
  /** Level 0, in tiles. */
  readonly grid: Size;
  readonly fadeOffset: number;
  readonly blankOffset: number;
  /** By layer: the first row of its tail. */
  readonly tailRows: readonly number[];
}

/** `formats` has one for each layer, or null for one that the texture leaves out. */
export function layOutIndirection(
  texture: VirtualTexture,
  formats: readonly (FormatInfo | null)[],
  fades: boolean,
): IndirectionLayout {
  const grid = { width: texture.levels[0].columns, height: texture.levels[0].rows };
  const table = pyramidSize(grid, texture.levelCount);
  const sizes = tailSizes(texture);
  const tail = pyramidSize(sizes[0], sizes.length);
  const used = formats.filter((format) => format !== null);
  let height = 1;
  const takeRows = (count: number): number => {
    height += count;
    return height - count;
  };
  const entryRow = takeRows(table.height);
  const fadeOffset = fades ? takeRows(table.height) - entryRow : 0;
  const blankOffset = texture.source.isLayered ? takeRows(table.height) - entryRow : 0;
  const tailRows = formats.map((format) => takeRows(format ? tail.height : 0));
  const tailWidth = tail.width * Math.max(...used.map(wordsPerTailTexel));
  const width = Math.max(Header.Tails + formats.length, table.width, tailWidth);
  return { width, height, grid, fadeOffset, blankOffset, tailRows };
}
