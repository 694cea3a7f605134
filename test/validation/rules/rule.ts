/**
 * One row of a table. `arrange(world, value)` sets the scene and gives a call as `[target, method, ...arguments]`.
 * With `bad` the call breaks the rule, and its message shows the value as `shown`. With `good` it just passes.
 * `options` are those of the device, or a function from the value to them.
 */
export function rule(vuid, path, [bad, good, shown = `${bad}`], arrange, options = {}) {
  const optionsFor = typeof options === "function" ? options : () => options;
  return { vuid, path, bad, good, shown, arrange, optionsFor };
}

/** For a mask, which messages show in hexadecimal. */
export const bits = (bad, good) => [bad, good, `0x${bad.toString(16)}`];

export const GROUP = { physicalDeviceCount: 2 };

/** Types 1 and 2 are protected memory and tile memory, and type 3 is lazily allocated. */
export const ODD_TYPES = {
  memoryHeaps: [{ size: 2 ** 30 }, { size: 2 ** 30, flags: 0x8 }],
  memoryTypes: [{}, { propertyFlags: 0x21 }, { heapIndex: 1 }, { propertyFlags: 0x11 }],
};

/** The options for a rule whose value is whether a feature is on. */
export const feature = (name) => (isOn) => ({ enabledFeatures: { [name]: isOn } });

/** The rows for an argument that must be a live object of this device. `name` is a good one in the world. */
export function objectRules([invalidId, foreignId = invalidId], path, name, arrange) {
  const withObject = (w, pick) => arrange(w, pick(w));
  const good = (w) => w[name];
  return [
    rule(invalidId, path, [() => 7, good, "7"], withObject),
    rule(invalidId, path, [(w) => w.destroyed(name), good, "destroyed"], withObject),
    rule(foreignId, path, [(w) => w.foreign(name), good, "of another device"], withObject),
  ];
}

/** The ids of an object that is an argument of a command. */
export const argumentIds = (command, name) => [`VUID-${command}-${name}-parameter`, `VUID-${command}-${name}-parent`];
