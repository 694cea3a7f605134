// What the tests of sources use inside the page, as members of `lab`.
import { pyramidSource, TileCache } from "miptail/streaming";

const loadTile = (source, level, x, y) => source.loadTile(level, x, y, new AbortController().signal);

/** One tile of 4 × 4 texels. */
const sourceOfFile = (url, options) =>
  pyramidSource({ width: 4, height: 4, fileSize: 4, file: () => url }, { tileSize: 4, border: 0 }, options);

async function loadImage(src) {
  const image = Object.assign(new Image(), { src });
  await image.decode();
  return image;
}

/** Updates a cache that wants all of level 0 until `isDone(stats)`, and then for long enough to see any retry. */
async function stream(open, layout, isDone) {
  const errors = [];
  const onError = ({ message }, { level, x, y }) => errors.push({ message, tile: `${level}/${x}_${y}` });
  const cache = new TileCache({ slotCount: 64, ...layout, retryDelayMs: 1, onError });
  const texture = cache.createTexture(await open(cache));
  const { columns, rows } = texture.levels[0];
  const tiles = Array.from({ length: columns * rows }, (_, at) => [at % columns, Math.floor(at / columns)]);
  const frame = () => {
    for (const [x, y] of tiles) texture.request(0, x, y);
    cache.update();
    return new Promise((resolve) => setTimeout(resolve, 2));
  };
  do await frame();
  while (!isDone(cache.getStats()));
  const { loads } = cache.getStats();
  for (let count = 0; count < 30; count++) await frame();
  const result = {
    errors: [...errors],
    laterLoads: cache.getStats().loads - loads,
    shownLevels: tiles.map(([x, y]) => texture.resolve(0, x, y)?.level),
  };
  cache.destroy();
  return result;
}

/** What `call` resolves to, and the warnings that it logs. */
async function withWarnings(call) {
  const [{ warn }, warnings] = [console, []];
  console.warn = (text) => warnings.push(text);
  try {
    return { result: await call(), warnings };
  } finally {
    console.warn = warn;
  }
}

/** Draws views of a KTX2 pyramid in the best format that the GPU has, among `allowed` if that is given. */
async function drawKtx2({ api, url, allowed, views }) {
  const rig = await lab.createRig(api, { slotCount: 16 });
  const { Atlas, gpu } = rig.renderer;
  const formats = Atlas.supportedFormats(gpu).filter((name) => allowed?.includes(name) ?? true);
  const source = await lab.deepZoomSource(url, rig.cache, { transcoder: "/basis", formats });
  rig.atlas.destroy();
  rig.atlas = new Atlas(gpu, rig.cache, { layers: [source.tileFormat] });
  const texture = rig.cache.createTexture(source);
  const frames = [];
  for (const view of views) frames.push(await rig.settle({ texture, ...view }));
  const tileBytes = (await loadTile(source, 0, 0, 0)).length;
  const { layers } = rig.atlas;
  rig.atlas.destroy();
  return { frames, layers, tileBytes, errors: rig.errors };
}

export const sourceTools = { sourceOfFile, drawKtx2, loadTile, loadImage, stream, withWarnings };
