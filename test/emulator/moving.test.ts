// The output of `bindings`, bound somewhere else.
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { allocate, bind, binds, onDevices, PAGE, pages, sparseBuffer } from "./support.js";

describeEngines("moving mappings", (makeDevice) => {
  it.each([-9, -3, -1, 0, 1, 3, 9])("by %i pages acts as memmove does, holes and dangling pages too", (shift) => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [memory, freed, space] = [allocate(device, 64 * PAGE), allocate(device, PAGE), sparseBuffer(device, 2 ** 47)];
    const first = 2 ** 20 - 14;
    bind(device, space, pages(first, 30, memory, 30));
    bind(device, space, pages(first + 11, 2, null), pages(first + 13, 3, memory, 2), pages(first + 17, 1, freed));
    device.freeMemory(freed);
    const frames = Array.from({ length: 30 }, (_, index) => 30 + index);
    frames.splice(11, 7, -1, -1, 2, 3, 4, 46, -1);

    const runs = space.bindings((first + 10) * PAGE, 9 * PAGE);
    bind(device, space, ...runs.map((run) => ({ ...run, resourceOffset: run.resourceOffset + shift * PAGE })));
    const expected = frames.copyWithin(10 + shift, 10, 19).map((frame) => (frame < 0 ? -1 : frame * PAGE));
    expect(frames.map((_, index) => space.translate((first + index) * PAGE))).toEqual(expected);
  });

  it("refuses to take them to another memory instance unasked", () => {
    const device = makeDevice({ sparseBlockSize: PAGE, physicalDeviceCount: 2 });
    const [memory, space] = [allocate(device, PAGE), sparseBuffer(device, 2 * PAGE)];
    const submit = (run, pNext) => device.getDeviceQueue().bindSparse([{ ...binds(space, run), pNext }]);
    submit(pages(0, 1, memory), onDevices(0, 1));
    const moved = { ...space.bindings()[0], resourceOffset: PAGE };
    expectViolation(() => submit(moved), "MIPTAIL-binding-instance");
    submit(moved, onDevices(0, 1));
    expect(space.translate(PAGE)).toBe(memory.physicalAddress(1));
  });
});
