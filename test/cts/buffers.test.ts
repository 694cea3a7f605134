// Families 1 to 5, and their device-group forms.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import {
  ALIASED,
  allocate,
  BINDING,
  BLOCK,
  bindRanges,
  expectBytes,
  filledBuffer,
  memoryBytes,
  noise,
  RESIDENCY,
  readBuffer,
  requiredSize,
} from "../support/resources.js";
import { blockOffsets, describeSites } from "./scenario.js";

const SIZES = [2 ** 10, 2 ** 12, 2 ** 16, 2 ** 17, 2 ** 20];
const RAGGED_SIZE = 3 * BLOCK + 77;

describeSites("CTS buffers", (makeSite, isGroup) => {
  const sizes = isGroup ? [2 ** 10, RAGGED_SIZE] : [...SIZES, RAGGED_SIZE];
  const copyOut = (site, buffer, size) =>
    site.download(size, (out) => site.device.copyBuffer(buffer, out, [{ size }], site.deviceIndex));

  it.each(isGroup ? sizes : [...sizes, 2 ** 24])("1: binding, %i bytes", (size) => {
    const site = makeSite();
    const { device, deviceIndex } = site;
    const buffer = device.createBuffer({ flags: BINDING, size });
    const memory = allocate(device, requiredSize(device, buffer));
    site.bindRanges(
      buffer,
      blockOffsets(device, buffer).map((offset) => ({
        resourceOffset: offset,
        size: BLOCK,
        memory,
        memoryOffset: offset,
      })),
    );
    const bytes = noise(size);
    device.copyBuffer(site.upload(bytes), buffer, [{ size }], deviceIndex);
    expectBytes(copyOut(site, buffer, size), bytes);
    expectBytes(memoryBytes(device, memory, requiredSize(device, buffer), site.instance).subarray(0, size), bytes);
    site.expectConfinedTo(buffer);
  });

  it.each(
    sizes.flatMap((size) => [
      [size, "write", 0],
      [size, "copy", 0],
      [size, "write", 0xcd],
    ]),
  )("2: residency, %i bytes by %s, holes read %i", (size, way, hole) => {
    const site = makeSite({ sparseProperties: { residencyNonResidentStrict: hole === 0 } });
    const { device, deviceIndex } = site;
    const buffer = device.createBuffer({ flags: RESIDENCY, size });
    const bytes = noise(size);
    const store = () =>
      way === "write"
        ? buffer.write(0, bytes, deviceIndex)
        : device.copyBuffer(site.upload(bytes), buffer, [{ size }], deviceIndex);
    store();
    const expected = new Uint8Array(size).fill(hole);
    expectBytes(readBuffer(buffer, 0, size, deviceIndex), expected);
    const even = blockOffsets(device, buffer).filter((_, block) => block % 2 === 0);
    site.bindRanges(
      buffer,
      even.map((resourceOffset) => ({ resourceOffset, size: BLOCK, memory: allocate(device, BLOCK) })),
    );
    store();
    for (const offset of even) expected.set(bytes.subarray(offset, offset + BLOCK), offset);
    expectBytes(copyOut(site, buffer, size), expected);
    site.expectConfinedTo(buffer);
  });

  it.each(sizes)("3: aliasing, %i bytes", (size) => {
    const site = makeSite();
    const { device, deviceIndex, pNext } = site;
    const buffers = [0, 1].map(() => device.createBuffer({ flags: BINDING | ALIASED, size }));
    const required = requiredSize(device, buffers[0]);
    const pBinds = [{ size: required, memory: allocate(device, required) }];
    device.getDeviceQueue().bindSparse([{ pNext, pBufferBinds: buffers.map((buffer) => ({ buffer, pBinds })) }]);
    const bytes = noise(size);
    buffers[0].write(0, bytes, deviceIndex);
    expectBytes(readBuffer(buffers[1], 0, size, deviceIndex), bytes);
    expect(device.aliasHazards()).toEqual([]);
    site.expectConfinedTo(buffers[1]);
  });

  const usages = [
    vk.VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT,
    vk.VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
    vk.VK_BUFFER_USAGE_VERTEX_BUFFER_BIT,
    vk.VK_BUFFER_USAGE_INDEX_BUFFER_BIT,
    vk.VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
  ];
  it.each([BINDING, BINDING | ALIASED, RESIDENCY, RESIDENCY | ALIASED])("5: usages, with flags %i", (flags) => {
    const site = makeSite();
    const { device, deviceIndex } = site;
    for (const usage of isGroup ? [usages[deviceIndex]] : usages) {
      const first = { memory: allocate(device, BLOCK) };
      const second = { memory: allocate(device, 2 * BLOCK), memoryOffset: BLOCK };
      const chunks = [
        first,
        ...((flags & RESIDENCY) === RESIDENCY ? [{}] : []),
        second,
        ...(flags & ALIASED ? [first] : []),
      ];
      const size = chunks.length * BLOCK;
      const buffer = device.createBuffer({ flags, size, usage });
      site.bindRanges(
        buffer,
        chunks.map((chunk, index) => ({ ...chunk, resourceOffset: index * BLOCK, size: BLOCK })),
      );
      for (const index of chunks.keys()) buffer.write(index * BLOCK, noise(BLOCK, index), deviceIndex);
      const expected = chunks.map((chunk) =>
        chunk.memory ? noise(BLOCK, chunks.lastIndexOf(chunk)) : new Uint8Array(BLOCK),
      );
      expectBytes(readBuffer(buffer, 0, size, deviceIndex), Buffer.concat(expected));
      site.expectConfinedTo(buffer);
    }
  });
});

describeEngines("CTS buffers", (makeDevice) => {
  it("2: small copies from holes write zeros and nothing else", () => {
    const device = makeDevice();
    const out = filledBuffer(device, new Uint8Array(32).fill(0xff));
    const regions = [
      [0, 0],
      [2, 8],
      [0, 18],
    ].map(([srcOffset, dstOffset]) => ({ srcOffset, dstOffset, size: 4 }));
    device.copyBuffer(device.createBuffer({ flags: RESIDENCY, size: BLOCK }), out, regions);
    expectBytes(readBuffer(out, 0, 32), new Uint8Array(32).fill(0xff).fill(0, 0, 4).fill(0, 8, 12).fill(0, 18, 22));
  });

  it.each([2 ** 17, 2 ** 18, 2 ** 20])("4: rebind, %i bytes", (size) => {
    const device = makeDevice();
    const buffer = device.createBuffer({ flags: BINDING, size });
    const [first, second] = [1, 2].map((seed) => {
      const [memory, bytes] = [allocate(device, size), noise(size, seed)];
      bindRanges(device, buffer, [{ size, memory }]);
      buffer.write(0, bytes);
      return { memory, bytes };
    });
    bindRanges(device, buffer, [{ resourceOffset: BLOCK, size: size / 2, memory: first.memory, memoryOffset: BLOCK }]);
    second.bytes.set(first.bytes.subarray(BLOCK, BLOCK + size / 2), BLOCK);
    expectBytes(readBuffer(buffer, 0, size), second.bytes);
  });
});
