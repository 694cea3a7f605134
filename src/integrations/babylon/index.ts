export type { MapDescription, MapOptions } from "../shared/types.js";
export type { MaterialMaps, VirtualTexturingOptions } from "./types.js";
export { VirtualTexturing } from "./virtual-texturing.js";
