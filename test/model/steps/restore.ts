// The step that saves both devices and goes on with each state restored on the other engine.
import assert from "node:assert/strict";
import { restoreDevice, saveState } from "miptail";
import { observe } from "../observe.js";
import { checkContents } from "./data.js";
import { closeTracker } from "./watching.js";

export function saveAndRestore(world) {
  const { model } = world;
  for (const tracker of world.trackers) closeTracker(world, tracker);
  const contents = !world.oneIn(4);
  world.log.push(`save ${contents ? "with" : "without"} contents, and restore`);
  const bytes = world.both(({ device }) => saveState(device, { contents }));
  const restored = world.sides.map(({ device: { engine } }) => {
    // Without contents the guest's RAM is handed in as it is. With them, it is filled again.
    const hostMemory = (handle, size) => {
      const { guestRam } = model.memories.find((memory) => memory.handle === handle);
      if (contents) guestRam[engine] = new Uint8Array(size).fill(0xaa);
      return guestRam[engine];
    };
    return restoreDevice(bytes, { engine, hostMemory, onError: world.onError });
  });
  for (const { device } of world.sides) device.destroy();
  world.adopt(restored);
  for (const memory of model.memories.filter(({ isImported }) => !contents && !isImported))
    for (const instance of memory.instances.values()) instance.bytes.clear();
  for (const device of restored)
    assert.equal(Buffer.compare(saveState(device, { contents }), bytes), 0, "a restored device saves other bytes");
  observe(world, true);
  checkContents(world);
  if (model.waiting.length > 0) world.note("restored a waiting batch");
}
