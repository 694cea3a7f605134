// Stands for a host that hands out compiled modules but refuses to compile bytes, as edge platforms do.
import { readFileSync } from "node:fs";
import { probe } from "./probe.mjs";

const optionsOfEach = ["core", "streaming"].map((name) => ({
  wasmModule: new WebAssembly.Module(readFileSync(new URL(import.meta.resolve(`miptail/${name}.wasm`)))),
}));
WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct() {
    throw new WebAssembly.CompileError("the host compiles no bytes");
  },
});

console.log(JSON.stringify({ without: probe({ engine: "wasm" }), given: probe(...optionsOfEach) }));
