// Walks the arguments of a valid call, and says which values are bad in each place.

class Marked {
  constructor(value, marks) {
    this.value = value instanceof Marked ? value.value : value;
    this.marks = { ...(value instanceof Marked ? value.marks : {}), ...marks };
  }
}

/** An argument that may be left out. Members of structs always may. */
export const optional = (value) => new Marked(value, { isOptional: true });
/** An argument or member that may be null or left out. */
export const nullable = (value) => new Marked(value, { isOptional: true, isNullable: true });
/** A number that is still valid with 2^32 added. */
export const wide = (value) => new Marked(value, { isWide: true });
/** The offset of a lookup: a number outside the resource is no error, and gives this answer. */
export const probe = (value, answer) => new Marked(value, { isProbe: true, answer });
/** For other values that are valid here, by their names below. */
export const allowing = (value, ...allowed) => new Marked(value, { allowed });

const isStruct = (value) => typeof value === "object" && value?.constructor === Object;

/** The arguments without their marks. */
export function plain(node) {
  if (node instanceof Marked) return plain(node.value);
  if (Array.isArray(node)) return node.map(plain);
  return isStruct(node) ? Object.fromEntries(Object.entries(node).map(([key, value]) => [key, plain(value)])) : node;
}

/** Every argument, member and element, with the keys that lead to it and the path that an error must give. */
export function slotsOf(node, keys = [], path = "") {
  const { value, marks } = node instanceof Marked ? node : { value: node, marks: {} };
  const children = Array.isArray(value) || isStruct(value) ? Object.entries(value) : [];
  const pathOf = (key) => (Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
  return [
    ...(path ? [{ keys, path, value: plain(value), ...marks }] : []),
    ...children.flatMap(([key, child]) => slotsOf(child, [...keys, key], pathOf(key))),
  ];
}

/** The arguments as a list, with this property descriptor in one place. */
export function replaced(args, keys, descriptor) {
  const copy = plain(args);
  const parent = keys.slice(0, -1).reduce((node, key) => node[key], copy);
  Object.defineProperty(parent, keys.at(-1), { enumerable: true, ...descriptor });
  return Object.values(copy);
}

const refuseToConvert = () => {
  throw new Error("the value was converted");
};

export const OUTSIDE_NUMBERS = {
  NaN: Number.NaN,
  infinity: Number.POSITIVE_INFINITY,
  "-infinity": Number.NEGATIVE_INFINITY,
  negative: -65536,
  unsafe: 2 ** 53,
  "negative bigint": -1n,
  "huge bigint": 2n ** 64n + 65536n,
};

const ANYTHING = {
  ...OUTSIDE_NUMBERS,
  fraction: 0.5,
  string: "0",
  symbol: Symbol("bad"),
  boolean: true,
  function: () => {},
  array: [],
  object: Object.assign(Object.create(null), { valueOf: refuseToConvert, toString: refuseToConvert }),
  DataView: new DataView(new ArrayBuffer(8)),
  "typed array": new Int16Array(1 << 16),
};

const without = (values, names) => Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));

/** The values that must be refused in a slot, by name. */
export function badValuesFor(slot, world) {
  const { value, keys, allowed = [] } = slot;
  const values = { ...ANYTHING };
  const valid = [...allowed];
  const isArgument = keys.length === 1;
  const isElement = slot.path.endsWith("]");
  if (!slot.isOptional && (isArgument || isElement)) values.missing = undefined;
  if (!slot.isNullable && (isArgument || !Array.isArray(value)) && keys.at(-1) !== "pNext") values.null = null;

  const name = world.nameOf(value);
  if (typeof value === "number" && !slot.isWide && !slot.isProbe) values.wrapping = value + 2 ** 32;
  if (slot.isProbe) valid.push(...Object.keys(OUTSIDE_NUMBERS));
  if (typeof value === "boolean" || typeof value === "function") valid.push(typeof value);
  // These have the right type. What they lack is for the rules to judge.
  if (Array.isArray(value)) valid.push("array", "typed array");
  if (isStruct(value)) valid.push("object", "DataView", "typed array");
  if (name) {
    values.foreign = world.foreign(name);
    values.forged = Object.assign(Object.create(Object.getPrototypeOf(value)), value);
    values["of another kind"] = world.queue;
    if (name !== "batch") values.destroyed = world.destroyed(name);
  }
  return without(values, valid);
}
