// One virtual texture's indirection on the GPU. Its layout is drawn in indirection-layout.ts.
import type { FormatInfo } from "../streaming/formats.js";
import type { IndirectionUpdate, Tile, VirtualTexture } from "../streaming/index.js";
import { Described, fail } from "../validation/errors.js";
import type { Backend, LateFailure } from "./backend.js";
import {
  Fade,
  Header,
  type IndirectionLayout,
  layOutIndirection,
  levelOrigin,
  Setting,
  SettingShift,
  TailWord,
  tailSizes,
} from "./indirection-layout.js";
import type { TailImage } from "./mip-tail.js";
import type { AtlasConfig } from "./options.js";

function settingsOf(texture: VirtualTexture, anisotropy: number): number {
  const [u, v] = texture.wrap;
  const topLevel = texture.levelCount - 1 + tailSizes(texture).length;
  return (
    { clamp: 0, repeat: Setting.RepeatU, mirror: Setting.MirrorU }[u] |
    { clamp: 0, repeat: Setting.RepeatV, mirror: Setting.MirrorV }[v] |
    (texture.source.hasWrappedBorders ? Setting.WrappedBorders : 0) |
    (anisotropy << SettingShift.Anisotropy) |
    (topLevel << SettingShift.TopLevel)
  );
}

/** Its methods write to the GPU, so they are called inside `backend.edit`. */
export class IndirectionTexture<Texture> {
  readonly texture: Texture;
  readonly #backend: Backend<Texture>;
  readonly #layout: IndirectionLayout;
  readonly #lastLevel: number;
  readonly #header: Uint32Array;
  /** When its newest tile has faded in. */
  #fadeEnd = 0;

  constructor(
    backend: Backend<Texture>,
    texture: VirtualTexture,
    formats: readonly (FormatInfo | null)[],
    { anisotropy, fadeMs }: AtlasConfig,
    onLateFailure: LateFailure<Texture>,
  ) {
    const layout = layOutIndirection(texture, formats, fadeMs > 0);
    const { width, height } = layout;
    if (Math.max(width, height) > backend.maxTextureSize) {
      const found = new Described(`${width}×${height} texels of indirection`);
      fail("MIPTAIL-atlas-size", "texture", found, `this GPU allows ${backend.maxTextureSize} a side`);
    }
    this.#backend = backend;
    this.#layout = layout;
    this.#lastLevel = texture.levelCount - 1;
    const header = new Uint32Array(Header.Tails + formats.length);
    header[Header.Width] = texture.width | (this.#lastLevel << 28);
    header[Header.Height] = texture.height;
    header[Header.Tile] = texture.cache.tileSize | (texture.cache.border << 16);
    header[Header.FirstId] = texture.firstFeedbackId;
    header[Header.Settings] = settingsOf(texture, anisotropy);
    header[Header.Offsets] = layout.fadeOffset | (layout.blankOffset << 16);
    this.#header = header;
    this.texture = backend.createTexture(null, width, height, onLateFailure);
    this.#writeHeader();
  }

  writeEntries(update: IndirectionUpdate): void {
    this.#writeTiles(update, 0, update.width, update.height, update.data);
    // The coarsest tile has become one that its source does not have.
    if (update.level === this.#lastLevel && update.data[0] === 0) this.#dropTails();
  }

  /** Null says that the layer has none. */
  writeTail(layer: number, format: FormatInfo, tail: TailImage | null): void {
    const row = this.#layout.tailRows[layer];
    const floatCount = format.isFloat ? format.channelCount : 0;
    const word = row | (format.isSrgb ? TailWord.SquareRoots : 0) | (floatCount << TailWord.FloatCountShift);
    if (tail) this.#write(0, row, tail.width, tail.height, tail.words);
    this.#header[Header.Tails + layer] = tail ? word : 0;
    this.#writeHeader();
  }

  /** `layerBits` has a bit for each layer that lacks the tile. Shaders skip the table until some tile has one. */
  writeBlanks(tile: Tile, layerBits: number): void {
    const hadBlanks = (this.#header[Header.Settings] & Setting.Blanks) !== 0;
    if (layerBits === 0 && !hadBlanks) return;
    this.#writeTiles(tile, this.#layout.blankOffset, 1, 1, Uint32Array.of(layerBits));
    if (hadBlanks) return;
    this.#header[Header.Settings] |= Setting.Blanks;
    this.#writeHeader();
  }

  /** The fade shows once `setClock` has been called. */
  startFade(tile: Tile, clock: number): void {
    this.#fadeEnd = clock + Fade.Steps;
    this.#writeTiles(tile, this.#layout.fadeOffset, 1, 1, Uint32Array.of(this.#fadeEnd));
  }

  /** Gives whether any tile is still fading. */
  setClock(clock: number): boolean {
    const isFading = clock < this.#fadeEnd;
    this.#header[Header.Clock] = clock;
    this.#header[Header.Settings] &= ~Setting.Fading;
    if (isFading) this.#header[Header.Settings] |= Setting.Fading;
    this.#writeHeader();
    return isFading;
  }

  /** Leaves nothing resident. */
  clear(): void {
    const { width, height } = this.#layout;
    this.#write(0, 1, width, height - 1, new Uint32Array(width * (height - 1)));
    this.#header[Header.Settings] &= ~(Setting.Fading | Setting.Blanks);
    this.#dropTails();
  }

  #dropTails(): void {
    this.#header.fill(0, Header.Tails);
    this.#writeHeader();
  }

  #writeHeader(): void {
    this.#write(0, 0, this.#header.length, 1, this.#header);
  }

  #writeTiles({ level, x, y }: Tile, rowOffset: number, width: number, height: number, words: Uint32Array): void {
    const [left, top] = levelOrigin(this.#layout.grid, level);
    this.#write(left + x, 1 + rowOffset + top + y, width, height, words);
  }

  #write(x: number, y: number, width: number, height: number, words: Uint32Array): void {
    this.#backend.write(this.texture, null, { x, y, width, height }, words);
  }
}
