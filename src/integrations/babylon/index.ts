export type { MapDescription, MapOptions } from "../common/types.js";
export type { MaterialMaps, VirtualTexturingOptions } from "./types.js";
export { VirtualTexturing } from "./virtual-texturing.js";
