// Every public method, with small arguments, on a device with n of everything. The types see to it that none is missing.
import type * as miptail from "miptail";
import { type Crowd, createCrowd } from "./crowd.js";
import type { LargeJob } from "./large-jobs.js";
import { BLOCK, type GrowthRow, RGBA8, SPARSE, type Stage, TILE } from "./row.js";

type MethodOf<Owner> = Exclude<
  { [Name in keyof Owner]: Owner[Name] extends (...args: never[]) => unknown ? Name : never }[keyof Owner],
  `${string}KHR`
>;

/** The call, or where else it is measured: along with another method, or as a job of size n. */
type Calls<Owner> = Record<
  MethodOf<Owner>,
  ((crowd: Crowd) => unknown) | { with: MethodOf<Owner> } | { job: LargeJob }
>;

const [BYTES, HOST_BYTES, TILE_BYTES] = [4, BLOCK, BLOCK].map((length) => new Uint8Array(length));
const [OFFSETS, OUT] = [new Float64Array(4), new Float64Array(4)];
const BUFFER_INFO = { flags: SPARSE, size: BLOCK };
const IMAGE_INFO = { flags: SPARSE, format: RGBA8, extent: TILE };
const FORMAT_INFO = { format: RGBA8 };
const TEXEL = { width: 1, height: 1, depth: 1 };
const NEXT_BLOCK = { srcOffset: 0, dstOffset: BLOCK, size: BLOCK };

function withPlainBuffer({ device }: Crowd, use: (buffer: miptail.BufferResource) => void): void {
  const buffer = device.createBuffer({ size: BLOCK });
  use(buffer);
  device.destroyBuffer(buffer);
}

function withPlainImage({ device }: Crowd, use: (image: miptail.ImageResource) => void): void {
  const image = device.createImage({ format: RGBA8, extent: TILE });
  use(image);
  device.destroyImage(image);
}

function submitBatch({ batch, queue }: Crowd): void {
  queue.bindSparse([{ batch }]);
  batch.reset();
}

// biome-ignore format: a table
const DEVICE: Calls<miptail.Device> = {
  destroy: { job: "destroying a device of n buffers" },
  getStats: (c) => c.device.getStats(),
  getHeldBytes: (c) => c.device.getHeldBytes(),
  aliasHazards: { job: "aliasHazards among n aliased blocks" },
  waitIdle: { job: "n waits for an idle device" },
  getPhysicalDeviceFeatures: (c) => c.device.getPhysicalDeviceFeatures(),
  getPhysicalDeviceProperties: (c) => c.device.getPhysicalDeviceProperties(),
  getPhysicalDeviceMemoryProperties: (c) => c.device.getPhysicalDeviceMemoryProperties(),
  getPhysicalDeviceQueueFamilyProperties: (c) => c.device.getPhysicalDeviceQueueFamilyProperties(),
  getPhysicalDeviceFeatures2: (c) => c.device.getPhysicalDeviceFeatures2(),
  getPhysicalDeviceProperties2: (c) => c.device.getPhysicalDeviceProperties2(),
  getPhysicalDeviceMemoryProperties2: (c) => c.device.getPhysicalDeviceMemoryProperties2(),
  getPhysicalDeviceQueueFamilyProperties2: (c) => c.device.getPhysicalDeviceQueueFamilyProperties2(),
  getPhysicalDeviceGroupProperties: (c) => c.device.getPhysicalDeviceGroupProperties(),
  getPhysicalDeviceImageFormatProperties: (c) => c.device.getPhysicalDeviceImageFormatProperties(RGBA8),
  getPhysicalDeviceImageFormatProperties2: (c) => c.device.getPhysicalDeviceImageFormatProperties2(FORMAT_INFO),
  getPhysicalDeviceSparseImageFormatProperties: (c) => c.device.getPhysicalDeviceSparseImageFormatProperties(RGBA8),
  getPhysicalDeviceSparseImageFormatProperties2: (c) => c.device.getPhysicalDeviceSparseImageFormatProperties2(FORMAT_INFO),
  getDeviceGroupPeerMemoryFeatures: (c) => c.device.getDeviceGroupPeerMemoryFeatures(0, 0, 1),
  getDeviceQueue: (c) => c.device.getDeviceQueue(0, 0),
  fromHandle: (c) => c.device.fromHandle(c.buffer.handle),
  resolve: (c) => c.device.resolve(c.memory.physicalAddress()),
  allocateMemory: (c) => c.device.freeMemory(c.device.allocateMemory({ allocationSize: BLOCK })),
  freeMemory: { with: "allocateMemory" },
  mapMemory: (c) => {
    c.device.mapMemory(c.hostMemory)[0] = 1;
    c.device.unmapMemory(c.hostMemory);
  },
  unmapMemory: { with: "mapMemory" },
  createBuffer: (c) => c.device.destroyBuffer(c.device.createBuffer(BUFFER_INFO)),
  destroyBuffer: { with: "createBuffer" },
  createImage: (c) => c.device.destroyImage(c.device.createImage(IMAGE_INFO)),
  destroyImage: { with: "createImage" },
  bindBufferMemory: (c) => withPlainBuffer(c, (buffer) => c.device.bindBufferMemory(buffer, c.memory)),
  bindImageMemory: (c) => withPlainImage(c, (image) => c.device.bindImageMemory(image, c.memory)),
  bindBufferMemory2: (c) => withPlainBuffer(c, (buffer) => c.device.bindBufferMemory2([{ buffer, memory: c.memory }])),
  bindImageMemory2: (c) => withPlainImage(c, (image) => c.device.bindImageMemory2([{ image, memory: c.memory }])),
  copyBuffer: (c) => c.device.copyBuffer(c.buffer, c.buffer, [{ srcOffset: 0, dstOffset: 4, size: 4 }]),
  copyBufferToImage: (c) => c.device.copyBufferToImage(c.buffer, c.image, [{ imageExtent: TEXEL }]),
  copyImageToBuffer: (c) => c.device.copyImageToBuffer(c.image, c.buffer, [{ imageExtent: TEXEL }]),
  copyImage: (c) => c.device.copyImage(c.image, c.image, [{ dstOffset: { x: 1 }, extent: TEXEL }]),
  copyMappings: (c) => c.device.copyMappings(c.buffer, c.buffer, NEXT_BLOCK),
  moveMappings: (c) => {
    c.device.moveMappings(c.buffer, c.buffer, NEXT_BLOCK);
    c.device.copyMappings(c.buffer, c.buffer, { srcOffset: BLOCK, dstOffset: 0, size: BLOCK });
  },
  createBindBatch: (c) => c.device.createBindBatch(),
  createSemaphore: (c) => c.device.destroySemaphore(c.device.createSemaphore()),
  destroySemaphore: { with: "createSemaphore" },
  getSemaphoreCounterValue: { with: "signalSemaphore" },
  signalSemaphore: ({ device, timeline }) => device.signalSemaphore({ semaphore: timeline, value: device.getSemaphoreCounterValue(timeline) + 1n }),
  waitSemaphores: (c) => c.device.waitSemaphores({ pSemaphores: [c.timeline], pValues: [0] }),
  createFence: (c) => c.device.destroyFence(c.device.createFence()),
  destroyFence: { with: "createFence" },
  getFenceStatus: (c) => c.device.getFenceStatus(c.fence),
  resetFences: (c) => c.device.resetFences([c.fence]),
  waitForFences: (c) => c.device.waitForFences([c.signaledFence]),
  getBufferMemoryRequirements: (c) => c.device.getBufferMemoryRequirements(c.buffer),
  getImageMemoryRequirements: (c) => c.device.getImageMemoryRequirements(c.image),
  getImageSparseMemoryRequirements: (c) => c.device.getImageSparseMemoryRequirements(c.image),
  getBufferMemoryRequirements2: ({ device, buffer }) => device.getBufferMemoryRequirements2({ buffer }),
  getImageMemoryRequirements2: ({ device, image }) => device.getImageMemoryRequirements2({ image }),
  getImageSparseMemoryRequirements2: ({ device, image }) => device.getImageSparseMemoryRequirements2({ image }),
  getDeviceBufferMemoryRequirements: (c) => c.device.getDeviceBufferMemoryRequirements({ pCreateInfo: BUFFER_INFO }),
  getDeviceImageMemoryRequirements: (c) => c.device.getDeviceImageMemoryRequirements({ pCreateInfo: IMAGE_INFO }),
  getDeviceImageSparseMemoryRequirements: (c) => c.device.getDeviceImageSparseMemoryRequirements({ pCreateInfo: IMAGE_INFO }),
};

const QUEUE: Calls<miptail.Queue> = {
  bindSparse: ({ queue, buffer, memory }) =>
    queue.bindSparse([{ pBufferBinds: [{ buffer, pBinds: [{ size: BLOCK, memory }] }] }]),
  submit: (c) => c.queue.submit([{}]),
  waitIdle: (c) => c.queue.waitIdle(),
};

const BUFFER: Calls<miptail.BufferResource> = {
  isResident: (c) => c.buffer.isResident(0),
  translate: (c) => c.buffer.translate(0),
  translateIf: (c) => c.buffer.translateIf(0, 0),
  translateMany: (c) => c.buffer.translateMany(OFFSETS, OUT),
  isRangeResident: (c) => c.buffer.isRangeResident(0, 4 * BLOCK),
  residentBytes: (c) => c.buffer.residentBytes(),
  nextResident: (c) => c.buffer.nextResident(c.buffer.size / 2),
  nextHole: (c) => c.buffer.nextHole(0),
  bindings: (c) => c.buffer.bindings(0, BLOCK),
  trackChanges: (c) => c.buffer.trackChanges().close(),
  setTag: (c) => c.buffer.setTag(0, BLOCK, 1),
  setTagBits: (c) => c.buffer.setTagBits(0, BLOCK, 1),
  clearTagBits: (c) => c.buffer.clearTagBits(0, BLOCK, 1),
  getTag: (c) => c.buffer.getTag(0),
  tableId: (c) => c.device.wasmImports.translate(c.buffer.tableId(), 0n),
  read: (c) => c.buffer.read(0, BYTES),
  write: (c) => c.buffer.write(0, BYTES),
};

const IMAGE: Calls<Omit<miptail.ImageResource, keyof miptail.Resource>> = {
  read: (c) => c.image.read({ extent: TILE }, TILE_BYTES),
  write: (c) => c.image.write({ extent: TILE }, TILE_BYTES),
  blockOffset: (c) => c.image.blockOffset(0, 0, 0, 0),
  describeBlock: (c) => c.image.describeBlock(0),
  minResidentLod: (c) => c.image.minResidentLod(0, 0, 0),
};

const MEMORY: Calls<miptail.DeviceMemory> = {
  physicalAddress: (c) => c.memory.physicalAddress(),
  aliasCount: (c) => c.memory.aliasCount(5 * BLOCK),
  aliases: (c) => c.memory.aliases(5 * BLOCK),
  setHostPointer: (c) => c.importedMemory.setHostPointer(HOST_BYTES),
};

const BATCH: Calls<miptail.BindBatch> = {
  bind: (c) => {
    c.batch.bind(c.buffer, 0, BLOCK, c.memory);
    submitBatch(c);
  },
  bindImage: (c) => {
    c.batch.bindImage(c.image, 0, 0, 0, 0, 0, TILE.width, TILE.height, 1, c.hostMemory);
    submitBatch(c);
  },
  reset: { with: "bind" },
};

const TRACKER: Calls<miptail.ChangeTracker> = {
  take: { job: "taking n changes" },
  close: { job: "closing n trackers" },
};

/** The calls leave a crowd much as it was, so those of one size and engine share one. */
const crowds = new Map<string, Crowd>();

function crowdFor(stage: Stage): Crowd {
  const key = `${stage.engine} ${stage.n}`;
  if (!crowds.has(key)) crowds.set(key, createCrowd(stage));
  return crowds.get(key) as Crowd;
}

const OWNERS = {
  device: DEVICE,
  queue: QUEUE,
  buffer: BUFFER,
  image: IMAGE,
  memory: MEMORY,
  batch: BATCH,
  tracker: TRACKER,
};

export const SMALL_CALLS: readonly GrowthRow[] = Object.entries(OWNERS).flatMap(([owner, calls]) =>
  Object.entries(calls).flatMap(([name, call]): GrowthRow[] => {
    if (typeof call !== "function") return [];
    return [{ title: `${owner}.${name}`, expected: 1, setUp: (stage) => call.bind(null, crowdFor(stage)) }];
  }),
);
