// Uses the installed package in a small way, and says what it saw. It runs unchanged on every host.
import { createDevice, restoreDevice, saveState, ValidationError, VulkanError } from "miptail";
import { TileCache } from "miptail/streaming";
import { exercise } from "./exercise.cjs";

const miptail = { createDevice, restoreDevice, saveState, TileCache, ValidationError, VulkanError };

export function probe(options, cacheOptions) {
  return exercise(miptail, options, cacheOptions);
}
