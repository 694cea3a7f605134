// Call sequences whose verdicts were model-labelled from the spec and run through the Khronos validation layer 1.3.239.
// A valid one throws nothing. In an invalid one the last call, and no other, throws one of the ids that it breaks.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { ValidationError } from "miptail";
import { expect, test } from "vitest";
import { describeEngines, thrownBy } from "../support/engines.js";

const CASES = gunzipSync(readFileSync(new URL("../fixtures/conformance-cases.jsonl.gz", import.meta.url)))
  .toString()
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

/** Today's ids for those of 1.3.239 that have changed. */
const RENAMED = {
  "VUID-VkSparseImageMemoryBind-subresource-01106": "VUID-VkSparseImageMemoryBindInfo-subresource-01106",
  "VUID-VkMemoryAllocateInfo-allocationSize-00638": "VUID-VkMemoryAllocateInfo-allocationSize-07897",
  "VUID-VkBindBufferMemoryInfo-memoryOffset-01036": "VUID-VkBindBufferMemoryInfo-None-10739",
  "VUID-VkBindBufferMemoryInfo-size-01037": "VUID-VkBindBufferMemoryInfo-None-10741",
};

function withObjects(value, objects) {
  if (typeof value === "string") return objects.get(value);
  if (Array.isArray(value)) return value.map((element) => withObjects(element, objects));
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, withObjects(member, objects)]));
}

test("the file holds 455 valid and 664 invalid cases", () => {
  expect([CASES.filter((c) => c.breaks.length === 0).length, CASES.length]).toEqual([455, 1119]);
});

describeEngines("conformance", (makeDevice) => {
  test.each(CASES)("$name", ({ device: profile, calls, breaks }) => {
    const lateErrors = [];
    const device = makeDevice({
      physicalDeviceCount: profile.physicalDeviceCount,
      enabledFeatures: Object.fromEntries(profile.disabledFeatures.map((name) => [name, false])),
      onError: (error) => lateErrors.push(error),
    });
    const objects = new Map();
    const run = ({ call, args, queue, as }) => {
      const target = queue ? device.getDeviceQueue(...queue) : device;
      objects.set(as, target[call](...withObjects(args, objects)));
    };
    for (const call of breaks.length === 0 ? calls : calls.slice(0, -1)) run(call);
    if (breaks.length > 0) {
      const before = device.getStats();
      const error = thrownBy(() => run(calls.at(-1)));
      expect(error).toBeInstanceOf(ValidationError);
      expect(
        breaks.map((id) => RENAMED[id] ?? id),
        error.message,
      ).toContain(error.vuid);
      expect(device.getStats()).toEqual(before);
    }
    expect(lateErrors).toEqual([]);
    device.destroy();
  });
});
