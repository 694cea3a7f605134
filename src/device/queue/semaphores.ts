// Creating semaphores, and signaling and awaiting them from the host.
import { readEnum, readUint64 } from "../../validation/arguments.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import {
  VK_SEMAPHORE_TYPE_TIMELINE,
  VK_SEMAPHORE_WAIT_ANY_BIT,
  VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
} from "../../vulkan/constants.js";
import { SortedValues } from "../state/collections.js";
import { register, semaphoreArgument } from "../state/objects.js";
import type { DeviceState, SemaphoreState } from "../state/state.js";
import { findSharedMemory } from "./exclusive-memory.js";
import { runForecast } from "./execution.js";
import { Forecast } from "./forecast.js";
import { readTimeoutMs, waitForValues } from "./host-waits.js";
import { checkValueDistance } from "./semaphore-rules.js";

export function addSemaphore(device: DeviceState, isTimeline: boolean, value: bigint): SemaphoreState {
  return register<SemaphoreState>({
    kind: "semaphore",
    device,
    handle: device.nextHandle,
    isDestroyed: false,
    useCount: 0,
    hostWaits: new Set(),
    isTimeline,
    value,
    pending: new Map(),
    pendingWaitValues: new SortedValues(),
    pendingSignalValues: new SortedValues(),
    unmetWaits: null,
  });
}

export function createSemaphore(device: DeviceState, value: unknown): SemaphoreState {
  const info = new StructReader(value, "pCreateInfo", "VUID-vkCreateSemaphore-pCreateInfo-parameter").typed(
    "VkSemaphoreCreateInfo",
  );
  info.flags("flags", 0, "VUID-VkSemaphoreCreateInfo-flags-zerobitmask");
  const typeInfo = info.chained(VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  const type = typeInfo?.read(
    "semaphoreType",
    0,
    readEnum,
    VK_SEMAPHORE_TYPE_TIMELINE,
    "VUID-VkSemaphoreTypeCreateInfo-semaphoreType-parameter",
  );
  const initialValue = typeInfo?.read("initialValue", 0, readUint64) ?? 0n;
  const isTimeline = type === VK_SEMAPHORE_TYPE_TIMELINE;
  if (!isTimeline && initialValue !== 0n)
    typeInfo?.fail(
      "VUID-VkSemaphoreTypeCreateInfo-semaphoreType-03279",
      "initialValue",
      initialValue,
      "a binary semaphore starts at 0",
    );
  return addSemaphore(device, isTimeline, initialValue);
}

export function requireTimeline(semaphore: SemaphoreState, path: string, vuid: RuleId): SemaphoreState {
  return semaphore.isTimeline
    ? semaphore
    : fail(vuid, path, new Described("binary"), "the host works only with timeline semaphores");
}

/** Runs the batches that the signal releases, and gives the rules that they break. */
export function signalSemaphore(device: DeviceState, signalInfo: unknown): Forecast["violations"] {
  const info = new StructReader(signalInfo, "pSignalInfo", "VUID-vkSignalSemaphore-pSignalInfo-parameter").typed(
    "VkSemaphoreSignalInfo",
  );
  const semaphore = info.read("semaphore", null, semaphoreArgument, device, [
    "VUID-VkSemaphoreSignalInfo-semaphore-parameter",
  ]);
  const value = info.read("value", 0, readUint64);
  requireTimeline(semaphore, info.pathOf("semaphore"), "VUID-VkSemaphoreSignalInfo-semaphore-03257");
  if (value <= semaphore.value)
    info.fail(
      "VUID-VkSemaphoreSignalInfo-value-03258",
      "value",
      value,
      `it must be above the counter, ${semaphore.value}`,
    );
  const pending = semaphore.pendingSignalValues.first();
  if (pending !== undefined && value >= pending)
    info.fail(
      "VUID-VkSemaphoreSignalInfo-value-03259",
      "value",
      value,
      `it must be below the pending signal of ${pending}`,
    );
  checkValueDistance(semaphore, value, info.pathOf("value"), "VUID-VkSemaphoreSignalInfo-value-03260");

  const forecast = new Forecast(device);
  forecast.values.set(semaphore, value);
  forecast.settle();
  const violations = [...forecast.violations, ...findSharedMemory(device, [...forecast.order], "current")];
  runForecast(device, forecast);
  return violations;
}

export function waitSemaphores(device: DeviceState, waitInfo: unknown, timeout: unknown): Promise<number> {
  const info = new StructReader(waitInfo, "pWaitInfo", "VUID-vkWaitSemaphores-pWaitInfo-parameter").typed(
    "VkSemaphoreWaitInfo",
  );
  const flags = info.flags("flags", VK_SEMAPHORE_WAIT_ANY_BIT, "VUID-VkSemaphoreWaitInfo-flags-parameter");
  const listId = "VUID-VkSemaphoreWaitInfo-pSemaphores-parameter";
  const semaphores = info.each("pSemaphores", "semaphoreCount", listId, (value, path) =>
    requireTimeline(
      semaphoreArgument(value, path, device, [listId]),
      path,
      "VUID-VkSemaphoreWaitInfo-pSemaphores-03256",
    ),
  );
  info.requireElements("pSemaphores", semaphores, "VUID-VkSemaphoreWaitInfo-semaphoreCount-arraylength");
  const valuesId = "VUID-VkSemaphoreWaitInfo-pValues-parameter";
  const values = info.each("pValues", "semaphoreCount", valuesId, readUint64);
  if (values.length !== semaphores.length)
    info.fail(valuesId, "pValues.length", values.length, `pSemaphores has ${semaphores.length} elements`);
  return waitForValues(device, semaphores, values, flags === 0, readTimeoutMs(timeout));
}
