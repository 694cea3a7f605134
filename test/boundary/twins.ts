// Makes one call on a device of each engine, and compares all that can be seen of the two.
import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import * as miptail from "miptail";
import { CALLS, OPTIONS } from "../bad-input/calls.js";
import { plain, slotsOf } from "../bad-input/slots.js";
import { ENGINES } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { BLOCK, RESIDENCY, RGBA8, World } from "../validation/world.js";

const VAST = { limits: { maxBufferSize: 2 ** 52, sparseAddressSpaceSize: 2n ** 60n, maxImageDimension2D: 2 ** 24 } };

/** In a vast world most edges lie inside the objects, so that the calls go through. Unbinds have rules of their own. */
export const SCALES = {
  small: { bufferBytes: 8 * BLOCK, memoryBytes: 16 * BLOCK, side: 512 },
  unbinding: { bufferBytes: 8 * BLOCK, memoryBytes: 16 * BLOCK, side: 512, unbinds: true },
  vast: { bufferBytes: 2 ** 52, memoryBytes: 2 ** 33, side: 2 ** 24 },
};

/** The buffer and the image have blocks at their start, so that a value that wraps to 0 would show. */
function stage(engine, { bufferBytes, memoryBytes, side }) {
  const w = new World((options) => miptail.createDevice({ ...options, engine }), { ...OPTIONS, ...VAST });
  const { device } = w;
  const extent = { width: side, height: side };
  for (const [name, value] of Object.entries({
    buffer: device.createBuffer({ flags: RESIDENCY, size: bufferBytes }),
    image: device.createImage({ flags: RESIDENCY, format: RGBA8, extent, arrayLayers: 2 }),
    memory: device.allocateMemory({ allocationSize: memoryBytes }),
  }))
    Object.defineProperty(w, name, { value });
  const { buffer, image, memory, batch } = w;
  for (const offset of [0, 2 ** 31, 2 ** 32 - BLOCK, 2 ** 52 - BLOCK])
    if (offset < bufferBytes) batch.bind(buffer, offset, BLOCK, memory);
  batch.bindImage(image, 0, 0, 0, 0, 0, 512, 512, 1, memory);
  w.queue.bindSparse([{ batch }]);
  batch.reset();
  return w;
}

/** A wait that is not met may last for ages. It ends with its device. */
function isMetAtOnce(wait) {
  const isMet = wait.then(
    (result) => result === miptail.VK_SUCCESS,
    () => false,
  );
  return Promise.race([isMet, setImmediate(false)]);
}

/** A value without what tells the engines apart. */
function comparable(value) {
  if (typeof value === "function") return "function";
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Promise) return isMetAtOnce(value);
  if (value instanceof miptail.ValidationError || value instanceof miptail.VulkanError) return value.message;
  if (value instanceof Error) throw value;
  if (ArrayBuffer.isView(value)) return value.byteLength > 4 * BLOCK ? value.byteLength : value;
  if (value.getDeviceQueue) return [miptail.saveState(value), value.destroy()];
  if (value.handle) return value.handle;
  return Object.entries(value).map(([key, member]) => [key, key === "engine" || comparable(member)]);
}

function setAt(args, keys, value) {
  keys.slice(0, -1).reduce((node, key) => node[key], args)[keys.at(-1)] = value;
}

export class Twins {
  acceptedCount = 0;
  #sides;
  #stagedState;

  constructor(owner, name, scale) {
    Object.assign(this, { owner, name, scale });
    this.#restage();
    /** The keys that lead to each integer among the arguments. */
    this.places = slotsOf(this.#sides[0].args)
      .filter(({ value }) => typeof value === "number")
      .map(({ keys }) => keys);
  }

  /** `changes` is a list of a place and its value. */
  async compare(changes) {
    const label = changes.map(([keys, value]) => `${keys.join(".")} = ${value} (${typeof value})`).join(", ");
    const [first, second] = this.#sides.map((side) => this.#call(side, changes));
    assert.deepEqual(await first.answer, await second.answer, label);
    assert.deepEqual(first.out, second.out, label);
    if (!first.isRefused) this.acceptedCount++;
    const [state, otherState] = this.#sides.map(({ w }) => w.snapshot({ contents: !first.isRefused }));
    assert.ok(state === otherState, `${label}: the states differ`);
    if (state === this.#stagedState[Number(!first.isRefused)]) return;
    assert.ok(!first.isRefused, `${label}: a refused call changed the state`);
    this.#restage();
  }

  /** Ends with the self-check, as every change of state does. */
  close() {
    for (const { w } of this.#sides ?? []) {
      expectConsistent(w.device);
      w.close();
    }
  }

  #restage() {
    this.close();
    this.#sides = ENGINES.map((engine) => {
      const w = stage(engine, this.scale);
      const args = plain(CALLS[this.owner][this.name](w));
      const memories = slotsOf(args).filter(({ keys }) => keys.at(-1) === "memory");
      if (this.scale.unbinds) for (const { keys } of memories) setAt(args, keys, null);
      return { w, args, target: this.owner === "miptail" ? miptail : w[this.owner] };
    });
    this.#stagedState = [false, true].map((contents) => this.#sides[0].w.snapshot({ contents }));
  }

  #call({ w, args, target }, changes) {
    const changed = plain(args);
    for (const [keys, value] of changes) setAt(changed, keys, value);
    try {
      if (this.owner === "batch") target.reset();
      const result = target[this.name](...Object.values(changed));
      if (this.owner === "batch") w.queue.bindSparse([{ batch: target }]);
      return { answer: comparable(result), out: changed.out, isRefused: false };
    } catch (error) {
      return { answer: comparable(error), isRefused: true };
    }
  }
}
