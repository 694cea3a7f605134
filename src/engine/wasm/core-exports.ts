import type { Status } from "../command-format.js";
import type { Engine, WasmImports } from "../engine.js";
import type { Scratch } from "../layout.js";

type PlanFunction = (start: number, end: number, deviceIndex: number, instance: number, isOrdered: number) => Status;

/** 0 if an offset is a fraction. */
export type TranslateFunction = (table: number, input: number, count: number) => number;

/** What `assembly/index.ts` exports. */
export interface CoreExports
  extends Omit<Engine, "kind" | "heap" | "wasmImports" | "plan" | "execute" | "translateMany">,
    WasmImports {
  readonly memory: WebAssembly.Memory;
  readonly ensureScratch: (scratch: Scratch, wordCount: number) => number;
  readonly plan: PlanFunction;
  readonly execute: PlanFunction;
  readonly translateFloats: TranslateFunction;
  readonly translateWords: TranslateFunction;
  readonly translateLongs: TranslateFunction;
}
