export { TileCache } from "./tile-cache.js";
export type * from "./types.js";
export type { VirtualTexture } from "./virtual-texture.js";
