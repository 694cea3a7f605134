import type { Host } from "../row.js";
import type { Binds, Translator } from "../scene.js";

export const C_SOURCE = "bench/rivals/c-table.c";
export const C_ADDON = "build/bench/c-table.node";

interface Addon {
  bindMany(binds: Binds): void;
  translateMany(offsets: Float64Array, out: Float64Array): void;
  sumAddresses(offsets: Float64Array): number;
}

/** The table of c-table.c, with the scene bound. Its loops run in C, so `translate` is only for checking answers. */
export async function loadCTable(host: Host, scene: Binds): Promise<Addon & Translator> {
  const { createRequire } = await import("node:module");
  const { bindMany, translateMany, sumAddresses }: Addon = createRequire(host.urlOf(""))(`./${C_ADDON}`);
  const one = new Float64Array(1);
  bindMany(scene);
  return { bindMany, translateMany, sumAddresses, translate: (offset) => sumAddresses(one.fill(offset)) };
}
