import { restoreDevice, saveState } from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { buildRichDevice, HANDLES } from "./rich-device.js";

describeEngines("a restored device", (makeDevice, engine) => {
  it("saves the same bytes, before and after its batches run", () => {
    const device = buildRichDevice(makeDevice);
    const restored = restoreDevice(saveState(device), { engine });
    expectConsistent(restored);
    expect(saveState(restored)).toEqual(saveState(device));
    for (const each of [device, restored]) each.signalSemaphore({ semaphore: each.fromHandle(HANDLES.gate), value: 7 });
    expectConsistent(restored);
    expect(saveState(restored)).toEqual(saveState(device));
  });
});
