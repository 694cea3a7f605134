// What assembly.ts imports from the host. This file's name is the name of the import module.

export declare function miss(tlb: usize, access: u32, width: u32): usize;
