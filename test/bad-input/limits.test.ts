// The limits of a device that the tables of rules do not reach. A request past one is refused before it takes memory.
import * as vk from "miptail";
import { TileCache } from "miptail/streaming";
import { expect, test } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { stateOf } from "../support/self-check.js";
import { BLOCK, RESIDENCY, RGBA8, World } from "../validation/world.js";

const GIB = 2 ** 30;
const LARGEST = {
  sparseBlockSize: 4096,
  memoryHeaps: [{ size: 2 ** 43, flags: 1 }],
  memoryTypes: [{ propertyFlags: vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT }],
  limits: { maxBufferSize: 2 ** 52, maxImageDimension2D: 2 ** 24 },
};
const NO_ALIASING = { ...LARGEST, enabledFeatures: { sparseResidencyAliased: false } };

const limit = (name) => (value) => ({ limits: { [name]: value } });
const option = (name) => (value) => ({ [name]: value });
const copies = (name, element) => (count) => ({ [name]: Array(count).fill(element) });

describeEngines("limits", (makeDevice, engine) => {
  // biome-ignore format: a table
  test.each([
    ["sparseBlockSize", 2048, 4096, option("sparseBlockSize")],
    ["sparseBlockSize", 2 ** 22, 2 ** 21, option("sparseBlockSize")],
    ["physicalDeviceCount", 33, 32, option("physicalDeviceCount")],
    ["maxTableBytes", 2 * GIB + 1, 2 * GIB, option("maxTableBytes")],
    ["memoryHeaps.length", 17, 16, copies("memoryHeaps", { size: 1 })],
    ["memoryTypes.length", 33, 32, copies("memoryTypes", {})],
    ["queueFamilies.length", 17, 16, copies("queueFamilies", { queueCount: 1 })],
    ["queueFamilies[0].queueCount", 65, 64, (queueCount) => ({ queueFamilies: [{ queueCount }] })],
    ...["maxImageDimension1D", "maxImageDimension2D", "maxImageDimensionCube", "maxImageDimension3D", "maxImageArrayLayers", "maxMemoryAllocationCount"]
      .map((name) => [`limits.${name}`, 2 ** 32, 2 ** 32 - 1, limit(name)]),
    ...["maxBufferSize", "sparseAddressSpaceSize", "maxMemoryAllocationSize", "maxTimelineSemaphoreValueDifference"]
      .map((name) => [`limits.${name}`, 2 ** 65, 2 ** 64, limit(name)]),
  ])("the option %s cannot be %d, but can be %d", (path, bad, good, options) => {
    expectViolation(() => makeDevice(options(bad)), "MIPTAIL-argument-range", `options.${path}`);
    makeDevice(options(good)).destroy();
  });

  const hugeBuffer = (w, flags = RESIDENCY, size = 2 ** 52) => w.device.createBuffer({ flags, size });
  const allMemory = (w) => w.device.allocateMemory({ allocationSize: 2 ** 43 });
  const image = (width, height, arrayLayers = 1) => ({
    flags: RESIDENCY,
    format: RGBA8,
    extent: { width, height },
    arrayLayers,
  });

  /** 512 times all 2^31 blocks of memory. */
  function everyBlock(w) {
    const [buffer, memory] = [hugeBuffer(w), allMemory(w)];
    const pBinds = Array.from({ length: 512 }, (_, at) => ({ resourceOffset: at * 2 ** 43, size: 2 ** 43, memory }));
    return { pBufferBinds: [{ buffer, pBinds }] };
  }

  /** An image of 2^30 blocks, and beside it a buffer of as many at this offset of the same memory. */
  function imageAndBuffer(w, memoryOffset) {
    const [info, memory] = [image(2 ** 20, 2 ** 20), allMemory(w)];
    const buffer = hugeBuffer(w, RESIDENCY, 2 ** 42);
    return {
      pBufferBinds: [{ buffer, pBinds: [{ size: 2 ** 42, memory, memoryOffset }] }],
      pImageBinds: [{ image: w.device.createImage(info), pBinds: [{ extent: info.extent, memory }] }],
    };
  }

  /** Each batch binds one block, again and again. */
  function repeatedBatch(w, bindCount, batchCount) {
    const batch = w.device.createBindBatch({ ordered: true });
    for (let count = 0; count < bindCount; count++) batch.bind(w.buffer, 0, 4096, null);
    return Array(batchCount).fill({ batch });
  }

  const submit = (w, ...infos) => [w.queue, "bindSparse", infos];
  const [HOST, DEVICE] = [vk.VK_ERROR_OUT_OF_HOST_MEMORY, vk.VK_ERROR_OUT_OF_DEVICE_MEMORY];

  // biome-ignore format: a table
  test.each([
    ["binding 2^40 blocks", HOST, (w) => submit(w, everyBlock(w))],
    ["binding 2^40 blocks in a second batch", HOST, (w) => submit(w, {}, everyBlock(w))],
    ["binding 2^40 blocks in a waiting batch", HOST, (w) => w.gate && w.otherQueue && [w, "hold", everyBlock(w)]],
    ["binding 2^31 blocks of a non-sparse buffer", HOST, (w) => [w.device, "bindBufferMemory", hugeBuffer(w, 0, 2 ** 43), allMemory(w)]],
    ["binding 2^31 blocks that may not alias", HOST, (w) => submit(w, imageAndBuffer(w, 2 ** 42)), NO_ALIASING],
    ["aliasing 2^30 blocks that may not", "VUID-VkSparseImageMemoryBind-memory-01104", (w) => submit(w, imageAndBuffer(w, 0)), NO_ALIASING],
    ["a list of 2^22 + 1 batches", "MIPTAIL-list-length", (w) => [w.queue, "bindSparse", new Array(2 ** 22 + 1)]],
    ["a list of 2^32 - 1 binds", "MIPTAIL-list-length", (w) => submit(w, { pBufferBinds: [{ buffer: w.buffer, pBinds: new Array(2 ** 32 - 1) }] })],
    ["2^23 + 2^13 binds in a call", "MIPTAIL-call-size", (w) => submit(w, ...repeatedBatch(w, 2 ** 13, 2 ** 10 + 1))],
    ["2^24 rows of blocks in one bind", "MIPTAIL-call-size", (w) => {
      const extent = { width: 2 ** 16, height: 2 ** 16, depth: 2 ** 14 };
      const volume = w.device.createImage({ flags: RESIDENCY, imageType: vk.VK_IMAGE_TYPE_3D, format: RGBA8, extent });
      return submit(w, { pImageBinds: [{ image: volume, pBinds: [{ extent: { ...extent, width: 2 ** 15 } }] }] });
    }, { ...LARGEST, limits: { maxImageDimension3D: 2 ** 16 } }],
    ["an image past 2^52 bytes", DEVICE, (w) => [w.device, "createImage", { ...image(2 ** 24, 2 ** 24, 5), flags: 0 }]],
    ["one byte more than the heap has left", DEVICE, (w) => allMemory(w) && [w.device, "allocateMemory", { allocationSize: 1 }]],
    ["mapping more than 2 GiB", vk.VK_ERROR_MEMORY_MAP_FAILED, (w) => [w.device, "mapMemory", allMemory(w), 0, 2 * GIB + 1]],
  ])("%s is refused at once", (_, expected, arrange, options = LARGEST) => {
    const w = new World(makeDevice, options);
    const [target, method, ...args] = arrange(w);
    const before = w.snapshot();
    const error = thrownBy(() => target[method](...args));
    expect(error.vuid ?? error.result, error.message).toBe(expected);
    expect(w.snapshot()).toBe(before);
    // The engine's memory never shrinks, so this is its peak.
    expect(stateOf(w.device).engine.heap.words.byteLength).toBeLessThan(2 ** 22);
  });

  test("the largest resource costs no more to unbind and search than what is bound", () => {
    const w = new World(makeDevice, LARGEST);
    const [buffer, last] = [hugeBuffer(w), 2 ** 52 - 4096];
    const bind = (pBinds) => w.queue.bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
    bind([{ resourceOffset: last, size: 4096, memory: w.memory }]);
    expect([buffer.nextResident(0), buffer.residentBytes(), buffer.bindings().length]).toEqual([last, 4096, 2]);
    bind([{ size: 2 ** 52 }]);
    expect(buffer.nextResident(0)).toBe(-1);
  });

  test("any table id and offset from a wasm module is answered, without a trap", () => {
    const w = new World(makeDevice);
    w.queue.bindSparse([{ pBufferBinds: [{ buffer: w.buffer, pBinds: [{ size: BLOCK, memory: w.memory }] }] }]);
    const { translate, translateIf } = w.device.wasmImports;
    const table = w.buffer.tableId();
    const places = [
      ...[0, -1, table + 1, table + 32, table + 2 ** 17, 2 ** 31 - 1, table - 2 ** 31].map((id) => [id, 0n]),
      ...[-1n, 2n ** 32n, 2n ** 48n, 2n ** 63n - 1n, -(2n ** 63n)].map((offset) => [table, offset]),
    ];
    for (const place of places) expect([translate(...place), translateIf(...place, 0)], `${place}`).toEqual([-1n, -1n]);
    expect(translate(table, 5n)).toBe(BigInt(w.memory.physicalAddress() + 5));
  });

  // biome-ignore format: a table
  test.each([
    ["options.physicalDevicecount", () => makeDevice({ physicalDevicecount: 2 })],
    ["options.enabledFeatures.sparseResidency", () => makeDevice({ enabledFeatures: { sparseResidency: false } })],
    ["options.sparseProperties.strict", () => makeDevice({ sparseProperties: { strict: false } })],
    ["options.limits.maxBuffersize", () => makeDevice({ limits: { maxBuffersize: 1 } })],
    ["options.memoryHeaps[0].flag", () => makeDevice({ memoryHeaps: [{ size: 1, flag: 1 }] })],
    ["options.memoryTypes[0].heap", () => makeDevice({ memoryTypes: [{ heap: 0 }] })],
    ["options.queueFamilies[0].flags", () => makeDevice({ queueFamilies: [{ queueCount: 1, flags: 8 }] })],
    ["options.orderd", (w) => w.device.createBindBatch({ orderd: true })],
    ["options.maxRange", (w) => w.buffer.trackChanges({ maxRange: 1 })],
    ["options.deviceIndex", (w) => w.memory.aliases(0, { deviceIndex: 0 })],
    ["options.content", (w) => vk.saveState(w.device, { content: false })],
    ["options.sparseBlockSize", (w) => vk.restoreDevice(vk.saveState(w.device), { sparseBlockSize: 4096 })],
    ["options.tilesize", () => new TileCache({ slotCount: 4, engine, tilesize: 64 })],
  ])("the unknown option %s is refused by name", (path, call) => {
    expectViolation(() => call(new World(makeDevice)), "MIPTAIL-unknown-option", path);
  });
});

test("a BindBatch takes 2^22 binds, and refuses the next", async () => {
  // The built package, since this loop is long. Recording involves no engine.
  const { createDevice } = await import("../../dist/index.js");
  const { batch, buffer } = new World(createDevice);
  for (let count = 0; count < 2 ** 22; count++) batch.bind(buffer, 0, BLOCK, null);
  expect(thrownBy(() => batch.bind(buffer, 0, BLOCK, null))).toMatchObject({
    vuid: "MIPTAIL-list-length",
    path: "batch",
  });
});
