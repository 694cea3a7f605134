export type { AtlasOptions } from "../options.js";
export { WebGL2Atlas } from "./atlas.js";
export { GLSL, GLSL_VERTEX } from "./glsl.js";
