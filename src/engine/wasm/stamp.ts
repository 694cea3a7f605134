/** The custom section in which the build leaves a digest of each wasm module, and so of the layout compiled into it. */
export const STAMP_SECTION = "miptail";
