import type { Host } from "../row.js";
import type { Binds, PageTable } from "../scene.js";

export const AS_BIND_LOADER = "build/bench/as-bind.js";
export const AS_BIND_MODULE = "bench/as-bind/build/table.wasm";

/** The exports of as-bind/assembly/table.ts, as as-bind wraps them. */
export interface AsBindTable extends PageTable {
  bindMany(binds: Binds): void;
}

interface AsBindLoader {
  instantiate(bytes: Uint8Array, imports: object): Promise<{ exports: AsBindTable }>;
}

export async function loadAsBindTable(host: Host): Promise<AsBindTable> {
  const loader: AsBindLoader = await import(host.urlOf(AS_BIND_LOADER));
  const { bind, bindMany, translate } = (await loader.instantiate(await host.readBytes(AS_BIND_MODULE), {})).exports;
  return { bind, bindMany, translate };
}
