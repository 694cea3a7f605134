// Creating, resetting and awaiting fences.
import { mapList, readBoolean, readList, requireElements } from "../../validation/arguments.js";
import type { RuleId } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_FENCE_CREATE_SIGNALED_BIT } from "../../vulkan/constants.js";
import { assertUnused, type ObjectIds } from "../state/guards.js";
import { fenceArgument, register } from "../state/objects.js";
import type { DeviceState, FenceState } from "../state/state.js";
import { readiness, readTimeoutMs, waitUntil } from "./host-waits.js";

export function addFence(device: DeviceState, isSignaled: boolean): FenceState {
  return register<FenceState>({
    kind: "fence",
    device,
    handle: device.nextHandle,
    isDestroyed: false,
    useCount: 0,
    hostWaits: new Set(),
    isSignaled,
  });
}

export function createFence(device: DeviceState, value: unknown): FenceState {
  const info = new StructReader(value, "pCreateInfo", "VUID-vkCreateFence-pCreateInfo-parameter").typed(
    "VkFenceCreateInfo",
  );
  return addFence(
    device,
    info.flags("flags", VK_FENCE_CREATE_SIGNALED_BIT, "VUID-VkFenceCreateInfo-flags-parameter") !== 0,
  );
}

function readFences(device: DeviceState, value: unknown, ids: ObjectIds, emptyId: RuleId): FenceState[] {
  const list = readList(value, "pFences", ids[0]);
  requireElements(list, "pFences", emptyId);
  return mapList(list, "pFences", (fence, path) => fenceArgument(fence, path, device, ids));
}

export function resetFences(device: DeviceState, list: unknown): void {
  const fences = readFences(
    device,
    list,
    ["VUID-vkResetFences-pFences-parameter", "VUID-vkResetFences-pFences-parent"],
    "VUID-vkResetFences-fenceCount-arraylength",
  );
  for (const [index, fence] of fences.entries())
    assertUnused(fence, `pFences[${index}]`, "VUID-vkResetFences-pFences-01123");
  for (const fence of fences) fence.isSignaled = false;
}

export function waitForFences(device: DeviceState, list: unknown, waitAll: unknown, timeout: unknown): Promise<number> {
  const fences = readFences(
    device,
    list,
    ["VUID-vkWaitForFences-pFences-parameter", "VUID-vkWaitForFences-pFences-parent"],
    "VUID-vkWaitForFences-fenceCount-arraylength",
  );
  const isDone = readiness(fences, readBoolean(waitAll, "waitAll"), (fence) => fence.isSignaled);
  return waitUntil(device, fences, isDone, readTimeoutMs(timeout));
}
