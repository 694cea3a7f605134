// The Basis Universal transcoder that three.js ships.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const FOLDER = "node_modules/three/examples/jsm/libs/basis";

/** As `serve` takes them, in the folder `/basis/`. */
export function transcoderFiles() {
  const names = ["basis_transcoder.js", "basis_transcoder.wasm"];
  return Object.fromEntries(names.map((name) => [`/basis/${name}`, readFileSync(`${FOLDER}/${name}`)]));
}

/** The file is a plain script, in a package of ES modules. */
export function loadTranscoder() {
  const [script, wasmBinary] = Object.values(transcoderFiles());
  const create = new Function("require", "__dirname", "__filename", `${script}; return BASIS`);
  return create(createRequire(import.meta.url), FOLDER, `${FOLDER}/basis_transcoder.js`)({ wasmBinary });
}
