import { probe } from "./probe.mjs";

export function report() {
  return { auto: probe(), wasm: probe({ engine: "wasm" }), js: probe({ engine: "js" }) };
}
