export * from "./floor.js";
export * from "./gallery.js";
export * from "./housekeeping.js";
export * from "./scenes.js";
