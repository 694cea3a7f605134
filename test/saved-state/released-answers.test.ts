// Release 0.1.0 saved these states, where it answered otherwise than we do. They keep their options and their layout.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { hexOf } from "./listing.js";

/** `{ enabledFeatures: { sparseBinding: false } }`, and no objects. */
const WITHOUT_BINDING = Buffer.from(
  "bWlwdGFpbAABAAAAdwAAAICABAEAAAAAgICAgAQAAQEBAQEBAQEBAQEAAYCAQICAQICAAYCAQIAQgICAgICAQICAgICAgIAIgIBA/////wcCgICAgIACAYCAgICAAgACAQAGAQIPBAQBAAABAAAAAAAAAX0drTM=",
  "base64",
);
/** A 200×200 split-instance image under `residencyAlignedMipSize`, and a buffer bound to lazily allocated memory. */
const SPLIT_AND_LAZY = Buffer.from(
  "bWlwdGFpbAABAAAAoQAAAICABAIBAAAAgICAgAQBAQEBAQEBAQEBAQEBAYCAQICAQICAAYCAQIAQgICAgICAQICAgICAgIAIgIBA/////wcBgICAgAQDAgEAEQACDwQEAQAABAMBAkMBJQEBAQADyAHIAQECAICABAEDAAEAAAADAQBkAwAAAQACAAAAAAEAAgEAAAAAAAAAAAEAAGG300Y=",
  "base64",
);

describeEngines("a state from 0.1.0", (_, engine) => {
  const open = (bytes) => {
    const device = vk.restoreDevice(bytes, { engine });
    expect(hexOf(vk.saveState(device))).toBe(hexOf(bytes));
    return device;
  };

  it("keeps the residency features that it had without sparseBinding", () => {
    const features = open(WITHOUT_BINDING).getPhysicalDeviceFeatures();
    expect(features).toMatchObject({ sparseBinding: false, sparseResidencyBuffer: true });
  });

  it("keeps the layout of a split-instance image", () => {
    const device = open(SPLIT_AND_LAZY);
    const image = device.fromHandle(1);
    expect(device.getImageMemoryRequirements(image).size).toBe(262144);
    expect(device.getImageSparseMemoryRequirements(image)).toMatchObject([
      { formatProperties: { flags: 0 }, imageMipTailFirstLod: 1, imageMipTailSize: 0, imageMipTailOffset: 262144 },
    ]);
  });

  it("keeps a buffer on lazily allocated memory", () => {
    const device = open(SPLIT_AND_LAZY);
    expect(device.fromHandle(3).bindings()).toMatchObject([{ memory: device.fromHandle(2) }]);
  });
});
