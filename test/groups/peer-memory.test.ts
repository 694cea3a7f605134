// The four peer-memory features, on every kind of access.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import {
  allocate,
  BLOCK,
  bindAll,
  bindRanges,
  expectBytes,
  extentOf,
  filledBuffer,
  memoryBytes,
  noise,
  onDevices,
  RESIDENCY,
  RGBA8,
  readBuffer,
  readImage,
  sequence,
} from "../support/resources.js";
import { bindInGroup, createSplitImage, rect } from "./split.js";

const COPY_SRC = vk.VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT;
const COPY_DST = vk.VK_PEER_MEMORY_FEATURE_COPY_DST_BIT;
const GENERIC_SRC = vk.VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT;
const GENERIC_DST = vk.VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
// The second heap has the COPY_DST that one must have, so the first may have any features.
const memoryHeaps = [0, 1].map(() => ({
  size: 2 ** 30,
  flags: vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT | vk.VK_MEMORY_HEAP_MULTI_INSTANCE_BIT,
}));

describeEngines("peer memory", (makeDevice) => {
  it.each(sequence(16))("features %i allow just their accesses", (features) => {
    const device = makeDevice({
      physicalDeviceCount: 3,
      memoryHeaps,
      peerMemoryFeatures: (heap, local, remote) => (heap === 0 && local === 2 && remote === 1 ? features : 0xf),
    });
    expect([
      device.getDeviceGroupPeerMemoryFeatures(0, 2, 1),
      device.getDeviceGroupPeerMemoryFeaturesKHR(0, 1, 2),
    ]).toEqual([features, 0xf]);
    const local = filledBuffer(device, noise(4), 2);
    const [texel, copy] = [{ extent: extentOf(1) }, [{ imageExtent: extentOf(1) }]];
    // biome-ignore format: a table
    const accesses = [
      ["GENERIC_SRC", GENERIC_SRC, "buffer", (peer) => peer.read(0, new Uint8Array(4), 2)],
      ["GENERIC_SRC", GENERIC_SRC, "image", (peer) => peer.read(texel, new Uint8Array(4), 2)],
      ["GENERIC_DST", GENERIC_DST, "buffer", (peer) => peer.write(0, noise(4), 2)],
      ["GENERIC_DST", GENERIC_DST, "image", (peer) => peer.write(texel, noise(4), 2)],
      ["COPY_DST", COPY_DST | GENERIC_DST, "buffer", (peer) => device.copyBuffer(local, peer, [{ size: 4 }], 2)],
      ["COPY_DST", COPY_DST | GENERIC_DST, "image", (peer) => device.copyBufferToImage(local, peer, copy, 2)],
      ["COPY_SRC", COPY_SRC | GENERIC_SRC, "buffer", (peer) => device.copyBuffer(peer, local, [{ size: 4 }], 2)],
      ["COPY_SRC", COPY_SRC | GENERIC_SRC, "image", (peer) => device.copyImageToBuffer(peer, local, copy, 2)],
    ];
    for (const [name, allowing, kind, access] of accesses) {
      const peer =
        kind === "buffer"
          ? device.createBuffer({ flags: RESIDENCY, size: 4 })
          : device.createImage({ flags: RESIDENCY, format: RGBA8, ...texel });
      const memory = bindAll(device, peer, onDevices(2, 1));
      if (features & allowing) access(peer);
      else {
        const { message } = expectViolation(() => access(peer), "MIPTAIL-peer-memory-feature");
        expect(message).toMatch(new RegExp(`memory of device 1 .* device 2 lacks VK_PEER_MEMORY_FEATURE_${name}_BIT`));
      }
      const isWritten = features & allowing && name.endsWith("DST");
      expectBytes(memoryBytes(device, memory, BLOCK, 1).subarray(0, 4), isWritten ? noise(4) : new Uint8Array(4));
    }
  });

  const withoutFeatures = () =>
    makeDevice({ physicalDeviceCount: 2, memoryHeaps, peerMemoryFeatures: (heap) => (heap ? COPY_DST : 0) });

  it("counts only the texels that are touched, and a refused write changes nothing", () => {
    const device = withoutFeatures();
    const image = createSplitImage(device, { extent: extentOf(300, 2000) });
    const halves = [rect(0, 0, 128, 2000), rect(128, 0, 172, 2000)];
    bindInGroup(device, image, allocate(device, 48 * BLOCK), { pSplitInstanceBindRegions: [...halves, ...halves] });
    for (const [deviceIndex, half] of halves.entries()) {
      const bytes = noise(half.extent.width * 2000 * 4, deviceIndex);
      image.write(half, bytes, deviceIndex);
      const across = rect(127, 1999, 2, 1);
      expectViolation(() => image.write(across, noise(8), deviceIndex), "MIPTAIL-peer-memory-feature", "image");
      expectBytes(readImage(image, half, bytes.length, deviceIndex), bytes);
    }
  });

  it("finds one peer block among many local runs, and looks at each heap's own features", () => {
    const device = withoutFeatures();
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 400 * BLOCK });
    const memory = allocate(device, 200 * BLOCK);
    bindRanges(
      device,
      buffer,
      sequence(200).map((block) => ({
        resourceOffset: 2 * block * BLOCK,
        size: BLOCK,
        memory,
        memoryOffset: block * BLOCK,
      })),
    );
    const bindPeer = (peer) =>
      bindRanges(device, buffer, [{ resourceOffset: 333 * BLOCK, size: BLOCK, memory: peer }], onDevices(0, 1));
    bindPeer(memory);
    buffer.write(0, noise(4));
    const clear = (size) => device.copyBuffer(device.createBuffer({ flags: RESIDENCY, size }), buffer, [{ size }]);
    expect(expectViolation(() => clear(400 * BLOCK), "MIPTAIL-peer-memory-feature", "dstBuffer").message).toContain(
      `${333 * BLOCK}`,
    );
    expectBytes(readBuffer(buffer, 0, 4), noise(4));
    clear(333 * BLOCK);
    expectBytes(readBuffer(buffer, 0, 4), new Uint8Array(4));
    bindPeer(device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1 }));
    clear(400 * BLOCK);
  });

  it("sees the one instance of a host heap as device 0's", () => {
    const device = makeDevice({ physicalDeviceCount: 2, peerMemoryFeatures: () => COPY_DST });
    const buffer = device.createBuffer({ size: 4 });
    device.bindBufferMemory(buffer, device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1 }));
    device.copyBuffer(filledBuffer(device, noise(4), 1), buffer, [{ size: 4 }], 1);
    expectBytes(readBuffer(buffer, 0, 4), noise(4));
    expectViolation(() => readBuffer(buffer, 0, 4, 1), "MIPTAIL-peer-memory-feature");
  });

  it.each([0, 1])("refuses a device whose heap %i lacks COPY_DST", (lacking) => {
    const peerMemoryFeatures = (heap) => (heap === lacking ? 0xf & ~COPY_DST : COPY_DST);
    expectViolation(() => makeDevice({ physicalDeviceCount: 2, peerMemoryFeatures }), "MIPTAIL-peer-copy-dst-required");
  });
});
