export type { TileFormat } from "./formats.js";
export { layeredSource } from "./layered-source.js";
export { NO_TILE, type NoTile } from "./no-tile.js";
export { deepZoomSource } from "./sources/deep-zoom-source.js";
export { imageSource, type SourceImage } from "./sources/image-source.js";
export { TileCache } from "./tile-cache.js";
export type * from "./types.js";
export type { VirtualTexture } from "./virtual-texture.js";
