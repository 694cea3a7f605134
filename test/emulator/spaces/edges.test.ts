// The edges of integers, every type of value, and sizes well past the usual.
import { expect, test } from "vitest";
import { thrownBy } from "../../support/engines.js";
import {
  BASE,
  compileGuest,
  describeMachines,
  describeRams,
  expectNoLeak,
  PAGE,
  R,
  RW,
  spaceWith,
  W,
} from "./support.js";

const TIB = 2 ** 40;
const VALUES = {
  Int8: -128,
  Uint8: 0x1ff,
  Int16: -2,
  Uint16: 0xfedc,
  Int32: -(2 ** 31),
  Uint32: 0xfedc_ba98,
  BigInt64: -(2n ** 63n) + 5n,
  BigUint64: 0xfedc_ba98_7654_3210n,
  Float32: -1.1,
  Float64: Math.PI,
};

describeRams("edges", (makeRam) => {
  test.each(["little", "big"])("every type is stored as a %s-endian DataView stores it", (byteOrder) => {
    const space = spaceWith(makeRam(), 2, RW, { byteOrder });
    for (const [type, value] of Object.entries(VALUES)) {
      // A number hits the TLB the second time, and a bigint takes the slow path.
      for (const address of [BASE + 1, BASE + 1, BigInt(BASE + 1), BASE + PAGE - 1]) {
        const [view, bytes] = [new DataView(new ArrayBuffer(8)), new Uint8Array(8)];
        space.write(address, bytes);
        space[`set${type}`](address, value);
        view[`set${type}`](0, value, byteOrder === "little");
        space.read(address, bytes);
        expect(bytes, type).toEqual(new Uint8Array(view.buffer));
        expect(space[`get${type}`](address), type).toBe(view[`get${type}`](0, byteOrder === "little"));
      }
    }
  });

  test.each([12, 31, 32, 47, 52])("a space of %i bits ends there", (addressBits) => {
    const [space, end] = [makeRam().createSpace({ addressBits }), 2 ** addressBits];
    expect([space.findFree(end), space.findFree(PAGE, { topDown: true })]).toEqual([0, end - PAGE]);
    space.map(0, end, RW);
    space.setUint32(end - 4, 7);
    expect([space.fork().getUint32(end - 4), space.findFree(PAGE)]).toEqual([7, -1]);
    expect(thrownBy(() => space.getUint32(end - 3)).address).toBe(end);
    expect(thrownBy(() => space.getUint8(2n ** 63n + 1n)).address).toBe(2n ** 63n + 1n);
  });

  test("an upper half gives its addresses as bigints", () => {
    const space = makeRam().createSpace({ addressBits: 64 });
    space.map(0xffff_8000_0000_0000n, 2 ** 47, RW);
    space.setUint8(0xffff_ffff_ffff_ffffn, 7);
    expect([space.getUint8(-1), space.getUint8(-1n)]).toEqual([7, 7]);
    expect(space.regions()).toEqual([
      { address: 0xffff_8000_0000_0000n, size: 2 ** 47, protection: RW, shared: false },
    ]);
    expect(space.findFree(PAGE, { topDown: true })).toBe(0xffff_7fff_ffff_f000n);
    expect(thrownBy(() => space.getUint8(2n ** 63n)).address).toBe(2n ** 63n);
  });

  test("a RAM of 4 GiB is reached past 2^31 and to its last byte", () => {
    const ram = makeRam({ size: 2 ** 32, reservedBytes: 2 ** 32 - PAGE });
    const space = spaceWith(ram, 1);
    space.map(0, 2 ** 32 - PAGE, RW, { ramOffset: 0 });
    const checkpoint = ram.checkpoint();
    for (const [address, offset] of [
      [2 ** 31, 2 ** 31],
      [BASE + PAGE - 1, 2 ** 32 - 1],
    ]) {
      for (const value of [1, 2, 3]) space.setUint8(address, value);
      expect([space.getUint8(address), space.translate(address, W), ram.bytes[offset]]).toEqual([3, offset, 3]);
    }
    ram.rollback(checkpoint);
    expect([ram.bytes[2 ** 31], ram.bytes[2 ** 32 - 1]]).toEqual([0, 0]);
  });

  test("pages of 2 MiB are copied and rolled back whole", () => {
    const ram = makeRam({ size: 2 ** 22, pageSize: 2 ** 21 });
    const space = spaceWith(ram, 512);
    space.setUint32(BASE + 2 ** 21 - 4, 1);
    const [child, checkpoint] = [space.fork(), ram.checkpoint()];
    expect(child.getUint32(BASE + 2 ** 21 - 4)).toBe(1);
    child.setUint8(BASE, 2);
    child.setUint32(BASE + 2 ** 21 - 4, 3);
    expect([space.getUint32(BASE + 2 ** 21 - 4), ram.getStats().freePages]).toEqual([1, 0]);
    ram.rollback(checkpoint);
    expect([child.getUint32(BASE + 2 ** 21 - 4), ram.getStats().freePages]).toEqual([1, 1]);
  });

  test("mapping, protecting, moving and forking 14 TiB take no table", () => {
    const ram = makeRam();
    const space = ram.createSpace();
    space.map(TIB, 14 * TIB, 0);
    space.map(20 * TIB, 14 * TIB, RW, { shared: true });
    space.protect(2 * TIB, TIB, RW);
    space.remap(TIB, 14 * TIB, 64 * TIB);
    expect(space.fork().regions(65 * TIB, 1)).toEqual([
      { address: 65 * TIB, size: TIB, protection: RW, shared: false },
    ]);
    expect(ram.getStats()).toMatchObject({ tableBytes: 0, freePages: 64 });
  });

  test("40,960 spaces of 2^47 bytes exist at once", () => {
    const ram = makeRam({ size: 4096 * PAGE });
    const spaces = Array.from({ length: 40960 }, () => ram.createSpace());
    for (const space of spaces) space.map(0, 2 ** 47, RW);
    const written = spaces.filter((_, index) => index % 10 === 0);
    for (const space of written) space.setUint32(2 ** 47 - 4, space.id);
    expect(written.filter((space) => space.getUint32(2 ** 47 - 4) === space.id)).toHaveLength(4096);
    expectNoLeak(ram);
  });

  test("findFree finds the one gap that fits among 200,000 regions", () => {
    const space = makeRam().createSpace();
    for (let index = 0; index < 200_000; index++) space.map(2 * index * PAGE, PAGE, R);
    space.unmap(200_000 * PAGE, PAGE);
    const end = 399_999 * PAGE;
    for (const topDown of [false, true]) expect(space.findFree(3 * PAGE, { end, topDown })).toBe(199_999 * PAGE);
    expect(space.findFree(PAGE, { end, alignment: 2 * PAGE })).toBe(200_000 * PAGE);
    expect(space.findFree(4 * PAGE, { end })).toBe(-1);
    expect(space.fork().regions()).toHaveLength(199_999);
  });

  test("a thousand checkpoints are open at once, and each keeps only what changed", () => {
    const ram = makeRam();
    const space = spaceWith(ram, 1);
    const checkpoints = Array.from({ length: 1000 }, (_, index) => space.setUint32(BASE, index) ?? ram.checkpoint());
    expect(ram.getStats().checkpointBytes).toBe(999 * PAGE);
    for (const index of [998, 500, 0]) expect(ram.rollback(checkpoints[index]) ?? space.getUint32(BASE)).toBe(index);
    expect(ram.getStats().checkpointBytes).toBe(0);
  });
});

describeMachines("many pages", await compileGuest(), (makeMachine) => {
  test.each([
    ["in a row", PAGE, 40960],
    ["4 GiB apart", 2 ** 32, 2048],
  ])("%s keep their own values through a TLB that grows and evicts", (_name, stride, count) => {
    const { ram, port } = makeMachine({ size: count * PAGE });
    const space = ram.createSpace();
    space.map(0, 2 ** 47, RW);
    const indices = Array.from({ length: count }, (_, index) => index);
    const wrong = () => indices.filter((index) => port.load(space, index * stride, 4) !== BigInt(index));
    for (const index of indices) port.store(space, index * stride, 4, BigInt(index));
    expect([wrong(), wrong()]).toEqual([[], []]);
    space.discard(0, 2 ** 47);
    expect(wrong()).toHaveLength(count - 1);
  });
});
