// Loads an entry point in both formats, and lists the globals that this used or added.
import { createRequire } from "node:module";

const specifier = process.argv[2];
const touched = [];
for (const name of ["WebAssembly", "fetch", "setTimeout", "setInterval", "navigator", "document", "window"]) {
  const value = globalThis[name];
  Object.defineProperty(globalThis, name, {
    get() {
      touched.push(name);
      return value;
    },
  });
}
const globals = new Set(Reflect.ownKeys(globalThis));

const imported = Object.keys(await import(specifier)).sort();
const required = Object.keys(createRequire(import.meta.url)(specifier)).sort();
touched.push(
  ...Reflect.ownKeys(globalThis)
    .filter((name) => !globals.has(name))
    .map(String),
);

console.log(JSON.stringify({ imported, required, touched }));
