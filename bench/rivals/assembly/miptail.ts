// What a guest of the first release imports: `device.wasmImports`. This file's name is the name of the import module.

export declare function translateIf(table: i32, offset: i64, mask: i32): i64;
