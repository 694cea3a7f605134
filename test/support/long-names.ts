// A set-up file. The built package has short names for its internal properties; this lets the tests that look inside
// a device, through `stateOf`, use the source's names there too.
import { readFileSync } from "node:fs";
import { createDevice } from "../../dist/index.js";

const SHORT_NAMES = new Map(Object.entries<string>(JSON.parse(readFileSync("build/short-names.json", "utf8"))));
const views = new WeakMap();
const targets = new WeakMap();

const keyIn = (target, key) => (key in target || !SHORT_NAMES.has(key) ? key : SHORT_NAMES.get(key));
const targetOf = (value) => targets.get(value) ?? value;

const HANDLER: ProxyHandler<object> = {
  get: (target, key) => viewOf(target[keyIn(target, key)]),
  set: (target, key, value) => Reflect.set(target, keyIn(target, key), targetOf(value)),
  apply: (target, self, args) => viewOf(Reflect.apply(target, targetOf(self), args.map(argumentFor))),
};

/** The callbacks and plain structs that a test made use the long names. */
function argumentFor(value) {
  if (typeof value === "function" && !targets.has(value)) return (...args) => targetOf(value(...args.map(viewOf)));
  if (targets.has(value) || value?.constructor !== Object) return targetOf(value);
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [SHORT_NAMES.get(key) ?? key, targetOf(member)]),
  );
}

const isPublic = (value) => "handle" in value && !("device" in value);

function viewOf(value) {
  const isData = ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
  if (Object(value) !== value || isData || targets.has(value) || isPublic(value)) return value;
  if (!views.has(value)) {
    views.set(value, new Proxy(value, HANDLER));
    targets.set(views.get(value), value);
  }
  return views.get(value);
}

for (const engine of ["wasm", "js"] as const) {
  const device = createDevice({ engine });
  const Device = device.constructor;
  const stateOf = Device[keyIn(Device, "stateOf")];
  Device.stateOf ??= (value) => viewOf(stateOf(value));
  // A spy on an engine's method is given the engine itself, not a view of it.
  Object.defineProperty(Object.getPrototypeOf(targetOf(stateOf(device).engine)), "heap", {
    configurable: true,
    get() {
      return viewOf(this[SHORT_NAMES.get("heap")]);
    },
  });
}
