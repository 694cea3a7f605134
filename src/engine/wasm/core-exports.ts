import type { Status } from "../command-format.js";
import type { Engine, WasmImports } from "../engine.js";

/** 0 if an offset is a fraction. */
export type TranslateFunction = (table: number, input: number, count: number) => number;

/** What `assembly/index.ts` exports. */
export interface CoreExports
  extends Omit<Engine, "kind" | "heap" | "wasmImports" | "plan" | "execute" | "translateMany">,
    WasmImports {
  readonly memory: WebAssembly.Memory;
  readonly plan: (start: number, end: number, deviceIndex: number, instance: number) => Status;
  readonly execute: (start: number, end: number, deviceIndex: number, instance: number, isOrdered: number) => Status;
  readonly translateFloats: TranslateFunction;
  readonly translateWords: TranslateFunction;
  readonly translateLongs: TranslateFunction;
}
