export type { MapDescription, MapOptions, VirtualTexturingOptions } from "../shared/types.js";
export type { MaterialMaps, VirtualTextureNode, VirtualTextureNodes } from "./types.js";
export { VirtualTexturing } from "./virtual-texturing.js";
