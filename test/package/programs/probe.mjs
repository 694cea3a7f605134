// Uses the installed package in a small way, and says what it saw. It runs unchanged on every host.
import { createDevice, ValidationError, VulkanError } from "miptail";
import { exercise } from "./exercise.cjs";

export function probe(options) {
  return exercise({ createDevice, ValidationError, VulkanError }, options);
}
