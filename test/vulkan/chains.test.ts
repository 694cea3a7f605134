// Every struct that the Vulkan registry allows in each chain is ignored, or refused as not supported; never with a VUID.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { bindRanges } from "../support/resources.js";
import { BLOCK, importInfo, maskInfo, RGBA8, World } from "../validation/world.js";

const IMAGE = { format: RGBA8, extent: { width: 4, height: 4 } };
const bindWhole = (Kind) => (w, pNext) =>
  w.device[`bind${Kind}Memory2`]([{ [Kind.toLowerCase()]: w[`plain${Kind}`], memory: w.memory, pNext }]);

/**
 * A struct, a call that takes it, and the sTypes of its chain less 10^9: those that are accepted, and those that are
 * not supported, with the member that turns them on. The host pointer import has tests of its own.
 */
// biome-ignore format: a table
const CHAINS = [
  ["VkMemoryAllocateInfo", (w, pNext) => w.device.allocateMemory({ allocationSize: 1, pNext }),
    [26002, 56001, 57001, 60000, 72002, 73001, 127001, 238001, 257003, 311000],
    [[57000, "handleType"], [73000, "handleType"], [74000, "handleType"], [129003, "buffer"], [311005], [364000, "handleType"],
      [366001], [452003, "buffer"], [460014, "tensor"], [529002, "buffer"], [602000, "handleType"]]],
  ["VkBufferCreateInfo", (w, pNext) => w.device.createBuffer({ size: 1, pNext }),
    [23013, 72000, 244002, 257002, 316010, 470006], [[26001, "dedicatedAllocation"], [366005]]],
  ["VkImageCreateInfo", (w, pNext) => w.device.createImage({ ...IMAGE, pNext }),
    [23013, 56000, 72001, 135007, 147000, 246000, 311000, 316010, 338001, 464002, 575002, 631003, 668001, 668002, 668005],
    [[26000, "dedicatedAllocation"], [60008, "swapchain"], [129005, "externalFormat"], [158003], [158004], [311007], [311009],
      [366002], [452005, "externalFormat"], [529003, "externalFormat"]]],
  ["VkBindSparseInfo", (w, pNext) => w.queue.bindSparse([{ pNext }]), [60006, 207003, 375001, 460023], []],
  ["VkSubmitInfo", (w, pNext) => w.queue.submit([{ pNext }]),
    [58000, 60005, 75000, 78002, 116003, 207003, 375001, 460023, 485001, 505005, 674001], [[145000, "protectedSubmit"]]],
  ["VkBindBufferMemoryInfo", bindWhole("Buffer"), [60013, 545002], []],
  ["VkBindImageMemoryInfo", bindWhole("Image"), [60014, 545002], [[60009], [156002]]],
  ["VkSemaphoreCreateInfo", (w, pNext) => w.device.createSemaphore({ pNext }), [77000, 78001, 207002, 310000, 311000], [[311011]]],
  ["VkFenceCreateInfo", (w, pNext) => w.device.createFence({ pNext }), [113000, 114001], []],
  ["VkImageMemoryRequirementsInfo2", (w, pNext) => w.device.getImageMemoryRequirements2({ image: w.image, pNext }), [], [[156003]]],
  ["VkPhysicalDeviceImageFormatInfo2", (w, pNext) => w.device.getPhysicalDeviceImageFormatProperties2({ format: RGBA8, pNext }),
    [23013, 71000, 147000, 158002, 170000, 246000, 338001, 464002, 631003, 668001, 668002, 668005], []],
  ["VkPhysicalDeviceSparseImageFormatInfo2", (w, pNext) => w.device.getPhysicalDeviceSparseImageFormatProperties2({ format: RGBA8, pNext }), [668002], []],
];

const chainOf = (numbers) => numbers.reduce((pNext, number) => ({ sType: 1e9 + number, pNext }), null);
const ALL_NUMBERS = CHAINS.flatMap(([, , accepted, unsupported]) => [...accepted, ...unsupported.map(([n]) => n)]);

describeEngines("chains", (makeDevice) => {
  it.each(CHAINS)("%s takes its own structs, all at once, and no others", (struct, call, accepted, unsupported) => {
    const w = new World(makeDevice);
    const own = [...accepted, ...unsupported.map(([number]) => number)];
    for (const number of ALL_NUMBERS.filter((each) => !own.includes(each)))
      expectViolation(() => call(w, chainOf([number])), `VUID-${struct}-pNext-pNext`);
    for (const [number, member = "anything"] of unsupported) {
      const error = expectViolation(() => call(w, { ...chainOf([number]), [member]: 1 }), "MIPTAIL-not-supported");
      expect(error.message).toContain("not supported");
    }
    const turnedOff = unsupported.filter(([, member]) => member).map(([number]) => number);
    call(w, chainOf([...accepted, ...turnedOff]));
  });

  it("may repeat the one struct that Vulkan lets repeat, but not for ever", () => {
    const device = makeDevice();
    device.createSemaphore({ pNext: chainOf([311000, 77000, 311000]) });
    const cycle = chainOf([311000]);
    cycle.pNext = cycle;
    expectViolation(() => device.createSemaphore({ pNext: cycle }), "VUID-VkSemaphoreCreateInfo-sType-unique");
  });

  it("are read past the structs that are ignored", () => {
    const device = makeDevice({ physicalDeviceCount: 2 });
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT, priority: 0.5, pNext: maskInfo(2) };
    device.allocateMemory({ allocationSize: BLOCK, pNext });
    expect(device.getStats().heapUsage[0]).toEqual([0, BLOCK]);
  });

  it("import nothing through a zeroed host pointer struct", () => {
    const device = makeDevice();
    const allocate = (handleType) =>
      device.allocateMemory({ allocationSize: 1, pNext: { ...importInfo(null), handleType } });
    expectViolation(() => allocate(0).setHostPointer(new Uint8Array(1)), "MIPTAIL-memory-not-imported");
    expectViolation(() => allocate(0x80), "MIPTAIL-argument-type", "pAllocateInfo.pNext.pHostPointer");
  });

  it("give a buffer the usage of VkBufferUsageFlags2CreateInfo in the place of its own", () => {
    const device = makeDevice();
    const create = (usage, usage2) =>
      device.createBuffer({
        flags: 3,
        size: 4,
        usage,
        pNext: { sType: vk.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, usage: usage2 },
      });
    const source = create(0, vk.VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT | (1n << 32n));
    const destination = create(0x40000000, vk.VK_BUFFER_USAGE_2_TRANSFER_DST_BIT);
    device.copyBuffer(source, destination, [{ size: 4 }]);
    const onlyInItsOwn = create(vk.VK_BUFFER_USAGE_TRANSFER_SRC_BIT, vk.VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT);
    expectViolation(
      () => device.copyBuffer(onlyInItsOwn, destination, [{ size: 4 }]),
      "VUID-vkCmdCopyBuffer-srcBuffer-00118",
    );
  });

  it("keep exported memory from other resources for as long as any is left, in a restored device too", () => {
    const w = new World(makeDevice);
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, handleTypes: 1 };
    const [freed, kept] = [0, 1].map(() => w.device.allocateMemory({ allocationSize: BLOCK, pNext }));
    for (const memory of [freed, w.hostMemory]) w.device.freeMemory(memory);
    const handles = [w.buffer, kept, w.memory].map(({ handle }) => handle);
    for (const device of [w.device, vk.restoreDevice(vk.saveState(w.device), { engine: w.device.engine })]) {
      const [buffer, exported, plain] = handles.map((handle) => device.fromHandle(handle));
      const bind = (memory) => () => bindRanges(device, buffer, [{ size: BLOCK, memory }]);
      expectViolation(bind(exported), "VUID-VkSparseMemoryBind-memory-02730");
      bind(plain)();
      expect(buffer.translate(0)).toBe(plain.physicalAddress());
      bind(null)();
    }
  });

  it("report the status of each bind, once all have been made", () => {
    const w = new World(makeDevice);
    const pResult = Int32Array.of(7);
    const info = {
      buffer: w.plainBuffer,
      memory: w.memory,
      pNext: { sType: vk.VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, pResult },
    };
    expectViolation(() => w.device.bindBufferMemory2([info, info]), "VUID-VkBindBufferMemoryInfo-buffer-07459");
    expect(pResult[0]).toBe(7);
    w.device.bindBufferMemory2([info]);
    expect(pResult[0]).toBe(vk.VK_SUCCESS);
  });
});
