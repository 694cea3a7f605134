export type { AtlasOptions } from "../options.js";
export { WebGPUAtlas } from "./atlas.js";
export { WGSL } from "./wgsl.js";
