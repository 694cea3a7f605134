// The lab, with a sweep that puts every kind of bad value into every argument and member of every call of an atlas.
import { allowing, badValuesFor, optional, plain, replaced, slotsOf, wide } from "../../bad-input/slots.js";
import { lab } from "./lab.js";

const LAYOUT = { slotCount: 36, tileSize: 30, border: 1 };
const SIZE = { width: 4, height: 4 };

/** By name, the arguments of a valid call. */
function callsOf(api, gpu, texture) {
  const gpuArgument = { [api === "webgl2" ? "gl" : "device"]: gpu };
  const options = { srgb: false, layers: ["r8unorm"], anisotropy: 2, fadeMs: allowing(1, "fraction") };
  const shared = {
    constructor: { ...gpuArgument, cache: new lab.TileCache(LAYOUT), options: optional(options) },
    supportedFormats: gpuArgument,
    layer: { index: 0 },
    addLayer: { format: "r8unorm" },
    indirection: { texture },
    drawFeedback: { ...SIZE, draw() {} },
    update: { options: optional({ maxUploads: allowing(wide(1), "infinity", "unsafe") }) },
    destroy: {},
  };
  if (api === "webgl2") return { ...shared, readFeedback: SIZE };
  const target = gpu.createTexture({ size: [4, 4], format: "rgba8unorm", usage: GPUTextureUsage.COPY_SRC });
  return { ...shared, readFeedback: { target }, setDevice: gpuArgument };
}

function methodsOf(owner) {
  const members = Object.entries(Object.getOwnPropertyDescriptors(owner));
  return members.filter(([, { value }]) => typeof value === "function").map(([name]) => name);
}

function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
}

/** Gives every fault found, what it tried, and the picture that the atlas draws afterwards with no further load. */
lab.sweep = async (api, view) => {
  const rig = await lab.createRig(api, LAYOUT);
  const { Atlas, gpu } = rig.renderer;
  const shown = { texture: rig.addNoise(101, 77), ...view };
  await rig.settle(shown);
  const { loads } = rig.cache.getStats();
  const calls = callsOf(api, gpu, shown.texture);
  const invoke = (name, list) =>
    name === "constructor" ? new Atlas(...list) : (name in Atlas ? Atlas : rig.atlas)[name](...list);
  const faults = [...methodsOf(Atlas), ...methodsOf(Atlas.prototype)]
    .filter((name) => !Object.hasOwn(calls, name))
    .map((name) => `${name} is not in the table`);
  let triedCount = 0;
  for (const [name, args] of Object.entries(calls)) {
    for (const slot of slotsOf(args)) {
      const values = badValuesFor(slot, { nameOf() {} });
      const isInstance = typeof slot.value === "object" && ![Object, Array].includes(slot.value.constructor);
      if (isInstance) values.forged = Object.create(Object.getPrototypeOf(slot.value));
      for (const [kind, value] of Object.entries(values)) {
        const error = thrownBy(() => invoke(name, replaced(args, slot.keys, { value })));
        triedCount++;
        if (error?.name !== "ValidationError" || error.path !== slot.path)
          faults.push(`${name}: ${slot.path}, ${kind}: ${error ?? "accepted"}`);
      }
    }
  }
  const after = {
    pixels: await rig.settle(shown),
    newLoads: rig.cache.getStats().loads - loads,
    layers: rig.atlas.layers,
  };

  const validCall = (name) => invoke(name, Object.values(plain(calls[name])));
  const names = Object.keys(calls).filter((name) => !["constructor", "supportedFormats", "destroy"].includes(name));
  validCall("constructor").destroy();
  for (const name of [...names, "supportedFormats", "destroy", "destroy"]) validCall(name);
  for (const name of names)
    if (thrownBy(() => validCall(name))?.vuid !== "MIPTAIL-destroyed-object")
      faults.push(`${name} works after destroy`);
  return { faults, triedCount, ...after };
};
