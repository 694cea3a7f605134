// The plain model beside one device on each engine, and the dice that the steps roll.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import * as vk from "miptail";
import { Status } from "../../src/engine/command-format.js";
import { ENGINES } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { stateOf } from "../support/self-check.js";
import { PlainDevice } from "./plain/device.js";

/** Blocks at which a bitmap word, a counter page, a leaf, a directory or a 32-bit number ends. */
const SEAMS = [0, 0, 32, 512, 1024, 1024, 2048, 2 ** 19, 2 ** 20, 2 ** 21, 2 ** 30, 2 ** 31, 2 ** 32];

export class World {
  /** What has been done, for the report of a failure. */
  log = [];
  trackers = [];
  /** Checks of promises, awaited at the end. */
  promises = [];

  /** `seen` counts the cases that the runs have reached. */
  constructor(shape, seen) {
    const { blockBytes, deviceCount, singleMipTail, hasBallast } = shape;
    const subsetAllocation = shape.subsetAllocation && deviceCount > 1;
    const heapBlocks = [2 ** 22, 3000, ...(hasBallast && deviceCount === 1 ? [2 ** 31 - 2 ** 23] : [])];
    this.seen = seen;
    this.stepsPerAliasCheck = shape.stepsPerAliasCheck;
    this.model = new PlainDevice({ blockBytes, deviceCount, subsetAllocation, singleMipTail, heapBlocks });
    const options = {
      sparseBlockSize: blockBytes,
      physicalDeviceCount: deviceCount,
      subsetAllocation,
      singleMipTail,
      memoryHeaps: heapBlocks.map((blocks, index) => ({
        size: blocks * blockBytes,
        flags:
          (index === 1 ? 0 : vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT) |
          (this.model.isMultiInstance(index) ? vk.VK_MEMORY_HEAP_MULTI_INSTANCE_BIT : 0),
      })),
      memoryTypes: heapBlocks.map((_, heapIndex) => ({
        heapIndex,
        propertyFlags:
          heapIndex === 1
            ? vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | vk.VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
            : vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
      })),
      limits: { maxBufferSize: 2 ** 52 },
    };
    this.adopt(ENGINES.map((engine) => vk.createDevice({ ...options, engine, onError: this.onError })));
  }

  lateErrors = [];
  onError = (error) => this.lateErrors.push(error);

  /** Takes one device of each engine as the two sides. */
  adopt(devices) {
    assert.deepEqual(
      devices.map((device) => device.engine),
      ENGINES,
    );
    this.sides = devices.map((device) => ({
      device,
      batches: new Map(),
      real: (object) => object && device.fromHandle(object.handle),
    }));
    for (const device of devices) {
      const { engine } = stateOf(device);
      for (const name of ["checkOverlap", "execute"]) {
        const run = engine[name].bind(engine);
        engine[name] = (...args) => {
          const status = run(...args);
          if (status === Status.NeedsSort) this.hasSorted = true;
          return status;
        };
      }
    }
  }

  note(name) {
    this.seen.set(name, (this.seen.get(name) ?? 0) + 1);
  }

  /** Makes a call on each side. The results must be equal. */
  both(call) {
    const [first, second] = this.sides.map(call);
    assert.deepEqual(second, first, "the engines differ");
    return first;
  }

  /** Fails unless each side gives the model's answer. */
  expect(what, expected, call) {
    for (const side of this.sides) {
      const actual = call(side);
      if (isDeepStrictEqual(actual, expected)) continue;
      assert.deepEqual({ [what]: actual, on: side.device.engine }, { [what]: expected, on: side.device.engine });
    }
  }

  /**
   * Makes a call that must throw one of `faults`, or succeed if there is none, and says whether it succeeded.
   * A fault is `{ id, path }`: a rule id or a result, and optionally how the error's path starts.
   */
  attempt(faults, call) {
    for (const side of this.sides) {
      if (faults.length === 0) call(side);
      else
        assert.throws(
          () => call(side),
          (error) => {
            const found = faults.find(
              ({ id, path = "" }) => id === (error.vuid ?? error.result) && (error.path ?? "").startsWith(path),
            );
            if (!found)
              throw new Error(`${side.device.engine} threw ${error}, not one of ${JSON.stringify(faults)}`, {
                cause: error,
              });
            this.note(String(found.id));
            return true;
          },
          `${side.device.engine} should have thrown one of ${JSON.stringify(faults)}`,
        );
    }
    if (faults.length > 0) this.log.push(`  refused: ${faults[0].id}`);
    return faults.length === 0;
  }

  reseed(seed) {
    this.below = seededRandom(seed);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  /** Undefined for an empty list. */
  pick(list) {
    return list[this.below(list.length || 1)];
  }

  shuffled(list) {
    return list
      .map((item) => [this.below(2 ** 30), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  }

  /** Mostly the first and last devices, so that steps meet in a large group too. */
  deviceIndex() {
    const { deviceCount } = this.model;
    return this.pick([0, 0, deviceCount - 1, this.below(deviceCount)]);
  }

  /** A block below `limit`: mostly near a seam, or near an end of one of the runs. */
  block(limit, runs = []) {
    const run = this.oneIn(3) ? undefined : this.pick(runs);
    const seams = [...SEAMS.filter((seam) => seam < limit), limit, this.below(limit), this.below(Math.min(limit, 1e5))];
    const anchor = run
      ? this.pick([run.first, run.end, run.first + this.below(run.end - run.first)])
      : this.pick(seams);
    const reach = this.pick([0, 0, 1, 3, 40, 700]);
    return Math.min(Math.max(anchor + this.below(2 * reach + 1) - reach, 0), limit - 1);
  }

  /** A length from 1 to `most`, mostly short. */
  length(most) {
    const bound = this.oneIn(40) ? 70_000 : this.pick([1, 1, 4, 9, 70, 70, 1100, 3000]);
    return Math.min(this.oneIn(10) ? 1024 : 1 + this.below(bound), most);
  }
}
