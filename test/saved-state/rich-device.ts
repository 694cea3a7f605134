// A small device with something of everything that a saved state holds. version-1.bin was saved from it.
import * as vk from "miptail";
import {
  allocate,
  binds,
  importRam,
  onDevices,
  PAGE,
  pages,
  SPARSE,
  sparseBuffer,
  synced,
  timeline,
} from "../emulator/support.js";

// biome-ignore format: a table
export const HANDLES = {
  local: 1, freed: 2, ram: 3, mapped: 4, space: 5, image: 6, plain: 7, unbound: 8, gate: 9, done: 10, binary: 11,
  fence: 12, signaledFence: 13, destroyed: 14,
};

const RICH_OPTIONS = {
  sparseBlockSize: PAGE,
  physicalDeviceCount: 2,
  metadataAspect: true,
  maxTableBytes: 2 ** 20,
  enabledFeatures: { sparseResidency16Samples: false },
  sparseProperties: { residencyNonResidentStrict: false },
  limits: { maxImageArrayLayers: 12 },
  memoryHeaps: [{ size: 2 ** 30, flags: 3 }, { size: 2 ** 24 }],
  queueFamilies: [
    { queueFlags: 4, queueCount: 1 },
    { queueFlags: 8, queueCount: 2 },
  ],
  customBlockShape: ({ format, imageType, samples }) =>
    format === vk.VK_FORMAT_R8G8B8A8_UNORM && imageType === vk.VK_IMAGE_TYPE_2D && samples === 1
      ? { width: 64, height: 16 }
      : null,
  peerMemoryFeatures: (heapIndex, local) => (heapIndex === 0 && local === 1 ? 3 : 15),
};

export function buildRichDevice(makeDevice) {
  const device = makeDevice(RICH_OPTIONS);
  const [first, second] = [0, 1].map((index) => device.getDeviceQueue(1, index));
  const guestRam = new Uint8Array(3 * PAGE);
  // Physical pages: local 0-15 and 16-31, freed 32-33 and 34-35, ram 36-38, mapped 39-40.
  const local = allocate(device, 16 * PAGE);
  const freed = allocate(device, 2 * PAGE);
  const ram = importRam(device, guestRam);
  const mapped = allocate(device, PAGE + 10, 1);
  const space = sparseBuffer(device, 2 ** 47);
  // Level 0 is 2×2 blocks, level 1 is one, and levels 2 and 3 share the tail: six blocks a layer, then two of metadata.
  const image = device.createImage({
    flags: SPARSE,
    format: vk.VK_FORMAT_R8G8B8A8_UNORM,
    extent: { width: 128, height: 32 },
    mipLevels: 4,
    arrayLayers: 2,
  });
  const plain = device.createBuffer({ size: PAGE + 1 });
  device.createBuffer({ size: 5 });
  const [gate, done, binary] = [timeline(device, 5n), timeline(device, 2n ** 63n), device.createSemaphore()];
  const fence = device.createFence();
  device.createFence({ flags: vk.VK_FENCE_CREATE_SIGNALED_BIT });
  device.destroyFence(device.createFence());

  const tile = (arrayLayer, x, y, memoryPage) => ({
    subresource: { arrayLayer },
    offset: { x, y },
    extent: { width: 64, height: 16 },
    memory: local,
    memoryOffset: memoryPage * PAGE,
  });
  device.bindBufferMemory(plain, local, 14 * PAGE);
  first.bindSparse([
    binds(space, pages(1022, 4, local, 2), pages(2 ** 34, 3, ram), pages(7, 2, freed), pages(20, 1, mapped)),
    { ...binds(space, pages(3, 1, local, 2)), pNext: onDevices(1, 1) },
    { pImageBinds: [{ image, pBinds: [tile(1, 64, 16, 8)] }], pSignalSemaphores: [binary] },
  ]);
  device.freeMemory(freed);
  space.setTag(1023 * PAGE, 2 * PAGE, 0x81);
  space.setTag(2 ** 46 + 2 * PAGE, PAGE, 3);
  const view = device.mapMemory(mapped, 16);
  view[PAGE - 7] = 0x77;
  guestRam.set([1, 2, 3], 2 * PAGE + 5);

  const batch = device.createBindBatch({ ordered: true });
  batch.bind(space, 50 * PAGE, 2 * PAGE, local, 0);
  batch.bind(space, 51 * PAGE, PAGE, local, 9 * PAGE);
  batch.bindImage(image, 1, 0, 0, 0, 0, 64, 16, 1, local, 10 * PAGE);
  first.bindSparse(
    [
      {
        ...synced([[gate, 6], [binary]]),
        ...binds(space, pages(1022, 1, null), pages(40, 1, local, 11)),
        pImageOpaqueBinds: [
          { image, pBinds: [{ ...pages(12, 1, local, 12), flags: vk.VK_SPARSE_MEMORY_BIND_METADATA_BIT }] },
        ],
        pImageBinds: [{ image, pBinds: [tile(0, 0, 16, 13)] }],
      },
      { ...synced([], [[done, 2n ** 63n + 1n]], onDevices(1, 0)), batch },
    ],
    fence,
  );
  second.bindSparse([{ ...synced([[gate, 7]]), ...binds(space, pages(7, 1, ram, 1)) }]);
  return device;
}
