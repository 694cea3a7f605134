export type { MapDescription, MapOptions, VirtualTexturingOptions } from "../common/types.js";
export type { MaterialMaps, VirtualTextureNode, VirtualTextureNodes } from "./types.js";
export { VirtualTexturing } from "./virtual-texturing.js";
