import { paintTile, type TileJob } from "./paint.js";

addEventListener("message", ({ data }: MessageEvent<TileJob>) => {
  const maps = paintTile(data);
  postMessage(maps, { transfer: maps.map((map) => map.buffer) });
});
