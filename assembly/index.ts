// The exports of core.wasm. `src/engine/wasm/core-exports.ts` declares them for TypeScript.
export { allocate, ensureScratch, release } from "./allocator";
export { countLeaf, nextCounted } from "./counters";
export { apply, execute, writeRange } from "./executor";
export { changeTags, copyEntries } from "./leaf";
export { checkOverlap } from "./overlap";
export { plan } from "./plan";
export { reserve } from "./reserve";
export { countResident, findMapping, findResidency, runEnd } from "./scans";
export { translate, translateFloats, translateIf, translateLongs, translateWords } from "./translate";
export { createLeaf, nextLeaf, sweep } from "./tree";
