import { paintTile, type TileJob } from "./paint.js";

addEventListener("message", ({ data }: MessageEvent<TileJob>) => {
  const bytes = paintTile(data);
  postMessage(bytes, { transfer: [bytes.buffer] });
});
