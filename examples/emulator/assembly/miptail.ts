// What the guest imports: `device.wasmImports`. This file's name is the name of the import module.

/** The physical address, or -1. */
export declare function translate(table: i32, offset: i64): i64;

/** The physical address, or -1 unless the page's tag has every bit of the mask. */
export declare function translateIf(table: i32, offset: i64, mask: i32): i64;
