// Decides which maps share a virtual texture and which layer each is in, and counts the users of each texture.
import { allFormats, type FormatInfo, readFormat } from "../../streaming/formats.js";
import {
  layeredSource,
  type TileCache,
  type TileFormat,
  type TileSource,
  type VirtualTexture,
  type WrapMode,
} from "../../streaming/index.js";
import { failUnsupported } from "./support.js";

/** One map of a material. */
export interface MapRequest {
  /** The engine's name for it. */
  readonly name: string;
  readonly source: TileSource;
  readonly isSrgb: boolean;
  readonly wrap: readonly [u: WrapMode, v: WrapMode];
  readonly uvSet: number;
}

/** Where a shader finds a map. */
export interface StoredMap {
  /** Its place in the `textures` of its set. */
  readonly textureIndex: number;
  /** In the atlas. */
  readonly layer: number;
  readonly channelCount: number;
}

/** The maps of one material. Whoever acquired it releases it, once. */
export interface MapSet {
  readonly maps: ReadonlyMap<string, StoredMap>;
  readonly textures: readonly VirtualTexture[];
  release(): void;
}

/** What `WebGL2Atlas` and `WebGPUAtlas` have alike. */
export interface LayeredAtlas {
  readonly layers: readonly TileFormat[];
  addLayer(format: TileFormat): number;
}

interface SharedTexture {
  readonly key: string;
  readonly texture: VirtualTexture;
  /** By layer. */
  readonly sources: readonly (TileSource | null)[];
  userCount: number;
}

export class TextureStore {
  readonly #cache: TileCache;
  readonly #atlas: LayeredAtlas;
  readonly #formats: readonly TileFormat[];
  readonly #textures = new Map<string, SharedTexture>();
  readonly #sourceIds = new WeakMap<TileSource, number>();
  #nextSourceId = 0;

  /** `formats` are those that the GPU has. */
  constructor(cache: TileCache, atlas: LayeredAtlas, formats: readonly TileFormat[]) {
    this.#cache = cache;
    this.#atlas = atlas;
    this.#formats = formats;
  }

  /**
   * Maps of one size, UV set and wrap become the layers of one texture, and materials with the same sources share it.
   * If it throws, it holds nothing.
   */
  acquire(requests: readonly MapRequest[]): MapSet {
    const maps = new Map<string, StoredMap>();
    const held: SharedTexture[] = [];
    const release = (): void => {
      for (const shared of held.splice(0)) this.#release(shared);
    };
    try {
      for (const group of groupByTexture(requests)) {
        const sources: (TileSource | null)[] = [];
        for (const request of group) {
          const { name: format, channelCount } = this.#formatOf(request);
          const layer = this.#layerFor(request.source, format, sources);
          sources[layer] = request.source;
          maps.set(request.name, { textureIndex: held.length, layer, channelCount });
        }
        const byLayer = Array.from(sources, (source) => source ?? null);
        held.push(this.#hold(byLayer, group[0].wrap));
      }
    } catch (error) {
      release();
      throw error;
    }
    return { maps, textures: held.map(({ texture }) => texture), release };
  }

  /** The textures of which `source` is a layer. */
  texturesOf(source: TileSource): VirtualTexture[] {
    return [...this.#textures.values()].filter(({ sources }) => sources.includes(source)).map(({ texture }) => texture);
  }

  #formatOf({ name, source, isSrgb }: MapRequest): FormatInfo {
    const path = `maps.${name}.tileFormat`;
    const { linearName } = readFormat(source.tileFormat ?? "rgba8unorm", path);
    const wanted = isSrgb && allFormats().has(`${linearName}-srgb`) ? `${linearName}-srgb` : linearName;
    // Many GPUs cannot filter 32-bit floats. A layer of 16-bit floats takes the same tiles.
    const format = [wanted, wanted.replace("32float", "16float")].find((name) =>
      this.#formats.includes(name as TileFormat),
    );
    if (!format) failUnsupported(path, `"${wanted}"`, "this GPU lacks that format: `formats` lists those that it has");
    return readFormat(format, path);
  }

  /** One source that serves several maps, as packed occlusion, roughness and metalness do, takes one layer. */
  #layerFor(source: TileSource, format: TileFormat, taken: readonly (TileSource | null)[]): number {
    const layer = this.#atlas.layers.findIndex((own, layer) => own === format && (taken[layer] ?? source) === source);
    return layer >= 0 ? layer : this.#atlas.addLayer(format);
  }

  #hold(sources: readonly (TileSource | null)[], wrap: MapRequest["wrap"]): SharedTexture {
    const key = `${wrap} ${sources.map((source) => source && this.#idOf(source))}`;
    let shared = this.#textures.get(key);
    if (!shared) {
      shared = { key, sources, texture: this.#cache.createTexture(layeredSource(sources), { wrap }), userCount: 0 };
      this.#textures.set(key, shared);
    }
    shared.userCount++;
    return shared;
  }

  #release(shared: SharedTexture): void {
    if (--shared.userCount > 0) return;
    this.#textures.delete(shared.key);
    shared.texture.destroy();
  }

  #idOf(source: TileSource): number {
    const id = this.#sourceIds.get(source) ?? this.#nextSourceId++;
    this.#sourceIds.set(source, id);
    return id;
  }
}

function groupByTexture(requests: readonly MapRequest[]): Iterable<MapRequest[]> {
  const groups = new Map<string, MapRequest[]>();
  for (const request of requests) {
    const key = `${request.source.width} ${request.source.height} ${request.uvSet} ${request.wrap}`;
    groups.set(key, [...(groups.get(key) ?? []), request]);
  }
  return groups.values();
}
