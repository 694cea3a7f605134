export * from "./constants.js";
export * from "./format-constants.js";
export * from "./later-format-constants.js";
