// The layers of an atlas: their formats, and which tiles each can take.
import { type FormatInfo, formatInfo } from "../streaming/formats.js";
import type { Tile, TileFormat, TileLayer, TileUpload, VirtualTexture } from "../streaming/index.js";
import { NO_TILE } from "../streaming/no-tile.js";
import { failType } from "../validation/arguments.js";
import { Described, fail } from "../validation/errors.js";
import type { Backend } from "./backend.js";
import { tailSizes } from "./indirection-layout.js";
import { checkSuppliedTail } from "./mip-tail.js";
import { readTileData } from "./tile-data.js";

/** The data of a tile for one layer. */
export function dataOfLayer({ source }: VirtualTexture, data: unknown, layer: number): unknown {
  return source.isLayered ? (data as unknown[])[layer] : data;
}

export function pathOfData({ source }: VirtualTexture, layer: number): string {
  return source.isLayered ? `loadTile()[${layer}]` : "loadTile()";
}

function pathOfLayer({ source }: VirtualTexture, layer: number): string {
  return source.isLayered ? `source.tileLayers[${layer}]` : "source";
}

/** Blocks of one format would be garbage in a layer of another, though their size may be right. */
function requireDeclaredFormat({ tileFormat }: TileLayer, format: FormatInfo, path: string): void {
  if (tileFormat === undefined) return;
  const declared = formatInfo(tileFormat);
  if ((declared.isCompressed || format.isCompressed) && declared.linearName !== format.linearName)
    fail("MIPTAIL-layer-format", `${path}.tileFormat`, tileFormat, `its layer of the atlas is in ${format.name}`);
}

export function requireSupport(backend: Backend<unknown>, format: FormatInfo, path: string): void {
  const lack = backend.lackFor(format);
  if (lack) fail("MIPTAIL-layer-format", path, format.name, `that needs ${lack}: choose one of supportedFormats()`);
}

export class Layers {
  readonly formats: FormatInfo[] = [];
  names: readonly TileFormat[] = Object.freeze([]);
  readonly #slotSide: number;

  constructor(slotSide: number) {
    this.#slotSide = slotSide;
  }

  /** Gives its index. */
  add(backend: Backend<unknown>, format: FormatInfo, path: string): number {
    const { name, blockWidth, blockHeight } = format;
    const side = this.#slotSide;
    requireSupport(backend, format, path);
    if (side % blockWidth !== 0 || side % blockHeight !== 0) {
      const need = `a slot must be whole blocks of ${blockWidth}×${blockHeight}, and tileSize + 2 * border is ${side}`;
      fail("MIPTAIL-layer-format", path, name, need);
    }
    this.names = Object.freeze([...this.names, name]);
    return this.formats.push(format) - 1;
  }

  /** By layer: its format, or null if the texture leaves it out. */
  formatsOf(texture: VirtualTexture): (FormatInfo | null)[] {
    return texture.source.layers.map((traits, layer) => traits && this.#formatOf(texture, layer));
  }

  /** Throws unless all that has loaded can be uploaded. */
  checkTile({ texture, level }: Tile, data: unknown, tails: TileUpload["tails"]): void {
    const { isLayered, layers } = texture.source;
    if (isLayered && !Array.isArray(data)) failType("loadTile()", data, "an array with an item for each layer");
    for (const [layer, traits] of layers.entries()) {
      const layerData = dataOfLayer(texture, data, layer);
      if (traits === null || layerData === NO_TILE) continue;
      const format = this.#formatOf(texture, layer);
      const path = pathOfLayer(texture, layer);
      requireDeclaredFormat(traits, format, path);
      readTileData(layerData, format, this.#slotSide, pathOfData(texture, layer));
      if (level < texture.levelCount - 1) continue;
      if (traits.loadTail) checkSuppliedTail(tails?.[layer], texture, format, `${path}.loadTail()`);
      else if (format.isCompressed && tailSizes(texture).length > 0)
        failType(`${path}.loadTail`, undefined, "a function, since compressed tiles need a mip tail from their source");
    }
  }

  #formatOf(texture: VirtualTexture, layer: number): FormatInfo {
    const { formats } = this;
    if (layer < formats.length) return formats[layer];
    const need = `the atlas has ${formats.length}: see its option layers`;
    fail("MIPTAIL-layer-count", pathOfLayer(texture, layer), new Described(`for layer ${layer}`), need);
  }
}
