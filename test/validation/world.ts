// A device with one object of each sort, each made at its first use.
import * as vk from "miptail";

export const BLOCK = 65536;
export const RESIDENCY = vk.VK_IMAGE_CREATE_SPARSE_BINDING_BIT | vk.VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
export const RGBA8 = vk.VK_FORMAT_R8G8B8A8_UNORM;

export const timelineInfo = (initialValue) => ({
  pNext: {
    sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
    semaphoreType: vk.VK_SEMAPHORE_TYPE_TIMELINE,
    initialValue,
  },
});

export const maskInfo = (deviceMask) => ({
  sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
  flags: vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT,
  deviceMask,
});

export const importInfo = (pHostPointer) => ({
  sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
  handleType: vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
  pHostPointer,
});

/** A `VkBindSparseInfo` from lists of `[semaphore, value]`. A binary semaphore needs no value. */
export function synced({ wait = [], signal = [], ...binds }) {
  return {
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
      pWaitSemaphoreValues: wait.map(([, value = 0]) => value),
      pSignalSemaphoreValues: signal.map(([, value = 0]) => value),
    },
    pWaitSemaphores: wait.map(([semaphore]) => semaphore),
    pSignalSemaphores: signal.map(([semaphore]) => semaphore),
    ...binds,
  };
}

function after(object, prepare) {
  prepare(object);
  return object;
}

const image = (w, info) => w.device.createImage({ flags: RESIDENCY, format: RGBA8, ...info });

const MAKERS = {
  queue: (w) => w.device.getDeviceQueue(0, 0),
  otherQueue: (w) => w.device.getDeviceQueue(0, 1),
  batch: (w) => w.device.createBindBatch(),
  memory: (w) => w.device.allocateMemory({ allocationSize: 16 * BLOCK }),
  firstInstanceOnly: (w) => w.device.allocateMemory({ allocationSize: 16 * BLOCK, pNext: maskInfo(1) }),
  hostMemory: (w) => w.device.allocateMemory({ allocationSize: 4 * BLOCK, memoryTypeIndex: 1 }),
  mappedMemory: (w) => after(MAKERS.hostMemory(w), (memory) => w.device.mapMemory(memory, 0, 16)),
  guestRam: () => new Uint8Array(BLOCK),
  importedMemory: (w) =>
    w.device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1, pNext: importInfo(w.guestRam) }),
  buffer: (w) => w.device.createBuffer({ flags: RESIDENCY, size: 8 * BLOCK }),
  otherBuffer: (w) => MAKERS.buffer(w),
  tracker: (w) => w.buffer.trackChanges(),
  /** Blocks are 128×128, so level 0 has 3×3, level 1 has 2×2, and level 2 is the tail: 14 for each layer. */
  image: (w) => image(w, { extent: { width: 300, height: 300 }, mipLevels: 3, arrayLayers: 2 }),
  /** Blocks are 32×32×16. */
  volume: (w) => image(w, { imageType: vk.VK_IMAGE_TYPE_3D, extent: { width: 70, height: 70, depth: 40 } }),
  depthStencil: (w) => image(w, { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT, extent: { width: 256, height: 256 } }),
  bindingOnlyImage: (w) => image(w, { flags: 1, extent: { width: 256, height: 256 } }),
  /** Each of these three takes two blocks. */
  plainBuffer: (w) => w.device.createBuffer({ size: 2 * BLOCK }),
  plainImage: (w) => image(w, { flags: 0, extent: { width: 256, height: 128 } }),
  splitImage: (w) =>
    image(w, { flags: vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT, extent: { width: 256, height: 128 } }),
  boundBuffer: (w) => after(MAKERS.plainBuffer(w), (buffer) => w.device.bindBufferMemory(buffer, w.memory)),
  boundImage: (w) => after(MAKERS.plainImage(w), (plain) => w.device.bindImageMemory(plain, w.memory)),
  semaphore: (w) => w.device.createSemaphore(),
  signaledSemaphore: (w) =>
    after(w.device.createSemaphore(), (semaphore) => w.queue.bindSparse([{ pSignalSemaphores: [semaphore] }])),
  /** Its counter is 10. */
  timeline: (w) => w.device.createSemaphore(timelineInfo(10)),
  gate: (w) => w.device.createSemaphore(timelineInfo(0)),
  fence: (w) => w.device.createFence(),
  signaledFence: (w) => w.device.createFence({ flags: vk.VK_FENCE_CREATE_SIGNALED_BIT }),
};

function destroy(device, object) {
  const method = {
    buffer: "destroyBuffer",
    image: "destroyImage",
    memory: "freeMemory",
    semaphore: "destroySemaphore",
    fence: "destroyFence",
  }[object.kind];
  return device[method](object);
}

export class World {
  #made = {};
  #stranger;

  constructor(makeDevice, options = {}) {
    this.makeDevice = makeDevice;
    this.options = options;
    this.device = makeDevice(options);
  }

  /** The name of one of the device's objects, or of its batch. */
  nameOf(value) {
    return Object.keys(this.#made).find((name) => this.#made[name] === value && (value.handle || name === "batch"));
  }

  /** Such an object, of another device. */
  foreign(name) {
    this.#stranger ??= new World(this.makeDevice, this.options);
    return this.#stranger[name];
  }

  /** Such an object, destroyed. */
  destroyed(name) {
    return after(MAKERS[name](this), (object) => destroy(this.device, object));
  }

  /** Submits a batch that waits until `release`. */
  hold({ wait = [], ...info }, fence = null, queue = this.otherQueue) {
    queue.bindSparse([synced({ ...info, wait: [...wait, [this.gate, 1]] })], fence);
  }

  release() {
    this.device.signalSemaphore({ semaphore: this.gate, value: 1 });
  }

  /** All of the device's state, waiting batches and the next handle included. */
  snapshot({ contents = false } = {}) {
    const state = Buffer.from(vk.saveState(this.device, { contents })).toString("latin1");
    return JSON.stringify(this.device.getStats()) + state;
  }

  close() {
    this.device.destroy();
    this.#stranger?.close();
  }

  static {
    for (const [name, make] of Object.entries(MAKERS)) {
      Object.defineProperty(World.prototype, name, {
        get() {
          this.#made[name] ??= make(this);
          return this.#made[name];
        },
      });
    }
  }
}
