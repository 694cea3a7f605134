// The work whose cost to the main thread is measured. The page imports each build of `miptail/streaming` by its URL.
import type * as Streaming from "miptail/streaming";

interface TilesJob {
  readonly build: string | null;
  readonly columns: number;
  readonly folder: number;
  /** That keeps requests on the page. */
  readonly wrapsFetch: boolean;
}

const LAYOUT = { tileSize: 128, border: 4 };
const SIDE = LAYOUT.tileSize + 2 * LAYOUT.border;
/** The cache's default. */
const LOADS_IN_FLIGHT = 16;
const ownFetch = fetch;
const { signal } = new AbortController();

const gl = new OffscreenCanvas(1, 1).getContext("webgl2") as WebGL2RenderingContext;
gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, 1024, 1024);

const load = (url: string): Promise<typeof Streaming> => import(url);
let prepared: () => Promise<unknown>;

const page = {
  /** Loads and uploads the inner tiles of the finest level. With no build, it is `createImageBitmap` that decodes. */
  async prepareTiles({ build, columns, folder, wrapsFetch }: TilesJob) {
    globalThis.fetch = wrapsFetch ? (url, init) => ownFetch(url, init) : ownFetch;
    const source = build === null ? null : await (await load(build)).deepZoomSource("/map.dzi", { ...LAYOUT });
    const upload = async (x: number, y: number): Promise<void> => {
      if (source) {
        const bytes = await source.loadTile(0, x, y, signal);
        return gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, SIDE, SIDE, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
      }
      const response = await fetch(`/map_files/${folder}/${x}_${y}.jpeg`, { signal: new AbortController().signal });
      const bitmap = await createImageBitmap(await response.blob(), { premultiplyAlpha: "none" });
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
      bitmap.close();
    };
    const tiles = Array.from({ length: columns ** 2 }, (_, at) => [1 + (at % columns), 1 + Math.floor(at / columns)]);
    const queue = tiles.values();
    const lane = async (): Promise<void> => {
      for (const [x, y] of queue) await upload(x, y);
    };
    prepared = () => Promise.all(Array.from({ length: LOADS_IN_FLIGHT }, lane));
  },

  /** Makes a source of an image, and loads its coarsest tile, which needs every level. */
  async prepareImage({ build, kind }: { build: string; kind: string }) {
    const { imageSource } = await load(build);
    const element = Object.assign(new Image(), { src: "/photo.jpeg" });
    await element.decode();
    const { width, height } = element;
    const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    context?.drawImage(element, 0, 0);
    const kinds: Record<string, Streaming.SourceImage | undefined> = {
      "<img>": element,
      ImageBitmap: await createImageBitmap(await (await fetch(element.src)).blob()),
      canvas: context?.canvas,
      ImageData: context?.getImageData(0, 0, width, height),
    };
    const coarsest = Math.log2(width / LAYOUT.tileSize);
    prepared = async () => imageSource(kinds[kind] as Streaming.SourceImage, LAYOUT).loadTile(coarsest, 0, 0, signal);
  },

  /** In a task of the page's own, apart from the debugger's. */
  async run(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve));
    await prepared();
  },
};
Object.assign(globalThis, page);
