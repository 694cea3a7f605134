// Makes random calls on a RAM and on the model, and compares every answer. JavaScript and a wasm guest take turns at the
// same few pages, so an entry that is stale in either TLB shows. It needs no test runner.
import assert from "node:assert/strict";
import { GuestRam, PageFault, READ } from "miptail/emulator";
import { seededRandom } from "../../support/random.js";
import { FROM_JS, wasmMachine } from "./machines.js";
import { deviceAnswer, Model, Refusal } from "./model.js";

const WINDOW_PAGES = 6;
/** Which of READ and WRITE each device has. */
const DEVICES = [3, 3, 1, 2];

function outcomeOf(call) {
  try {
    return { value: call() };
  } catch (error) {
    if (error instanceof Refusal) return { refused: error.answer };
    if (error instanceof PageFault)
      return { refused: { address: error.address.toString(16), access: error.access, reason: error.reason } };
    if (error.vuid || error.name === "OutOfPagesError") return { refused: error.vuid ?? error.name };
    throw error;
  }
}

class Run {
  /** How often each kind of thing happened. */
  counts = {};
  deviceCalls = [];
  watches = [];
  checkpoints = [];

  constructor(module, { seed, engine, byteOrder, addressBits, pageSize }) {
    const [reservedPages, poolPages] = [4, 10];
    this.random = seededRandom(seed);
    this.pageSize = pageSize;
    this.model = new Model({ pageSize, reservedPages, poolPages, byteOrder, devices: DEVICES });
    const size = (reservedPages + poolPages) * pageSize;
    this.machine = wasmMachine(module, { size, pageSize, reservedBytes: reservedPages * pageSize, engine });
    this.ram = this.machine.ram;
    this.spaceOptions = { addressBits, byteOrder };
    const windowBytes = BigInt(WINDOW_PAGES * pageSize);
    // Both ends of the space, and across 2^31 or 2^32. With 64 bits, also the ends of the hole between the halves.
    this.windows = [
      0n,
      2n ** BigInt(addressBits) - windowBytes,
      2n ** (addressBits > 32 ? 32n : 31n) - windowBytes / 2n,
    ];
    if (addressBits === 64) this.windows.push(2n ** 51n - windowBytes, 2n ** 64n - 2n ** 51n);
    this.devices = DEVICES.map((rights, device) => {
      const call = (offset, width, value) => {
        this.deviceCalls.push([device, offset, width, value === undefined ? value : BigInt(value)]);
        return deviceAnswer(device, offset, width);
      };
      return { read: rights & 1 ? call : undefined, write: rights & 2 ? call : undefined };
    });
  }

  pick(list) {
    return list[this.random(list.length)];
  }

  count(name) {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }

  compare(name, actual, expected) {
    const outcome = outcomeOf(actual);
    assert.deepEqual(outcome, outcomeOf(expected), name);
    this.count(outcome.refused?.reason ?? outcome.refused ?? name);
  }

  range(most = WINDOW_PAGES) {
    const first = this.random(WINDOW_PAGES);
    const pageCount = 1 + this.random(Math.min(most, WINDOW_PAGES - first));
    return [this.pick(this.windows) + BigInt(first * this.pageSize), pageCount * this.pageSize];
  }

  /** Near the start of a page, or of its second 4 KiB. Half of them are where the last was, to hit the TLBs. */
  address() {
    if (this.lastAddress === undefined || this.random(2))
      this.lastAddress = BigInt.asUintN(64, this.range()[0] + BigInt(this.pick([0, 0, 4096]) + this.random(16) - 6));
    return this.lastAddress;
  }

  /** One of the forms in which a user may give an address. */
  given(address) {
    const signed = BigInt.asIntN(64, address);
    return this.pick(
      Number.isSafeInteger(Number(signed)) ? [address, signed, Number(signed), Number(signed)] : [address],
    );
  }

  change(space, name, [address, ...rest], modelRest = rest) {
    this.compare(
      name,
      () => space[name](this.given(address), ...rest),
      () => this.model[name](space.id, address, ...modelRest),
    );
  }

  map(space) {
    const [address, size] = this.range(4);
    const protection = this.pick([0, 1, 2, 3, 3, 3, 4, 5, 7, 7, 7, 7]);
    const ramOffset = this.random(5 - size / this.pageSize) * this.pageSize;
    const shared = this.random(3) === 0;
    const { device, ...options } = { shared, ...this.pick([{}, {}, {}, { ramOffset }, { device: this.random(4) }]) };
    const given = [address, size, protection, { ...options, io: this.devices[device] }];
    this.change(space, "map", given, [size, protection, { ...options, device }]);
  }

  remap(space) {
    const [[address, size], [target, newSize]] = [this.range(3), this.range(4)];
    const window = this.windows.find((start) => address >= start && address - start < WINDOW_PAGES * this.pageSize);
    const staysPut = this.random(3) === 0 && Number(address - window) + newSize <= WINDOW_PAGES * this.pageSize;
    this.change(space, "remap", [address, size, staysPut ? address : target, newSize]);
  }

  access(space) {
    const { model } = this;
    const [address, width, name] = [
      this.address(),
      1 << this.random(4),
      this.pick(["load", "store", "store", "fetch"]),
    ];
    const value = BigInt.asUintN(8 * width, BigInt(this.random(2 ** 53)) * 0x1_0801n);
    const port = this.pick([FROM_JS, this.machine.port]);
    if (name === "store") {
      this.compare(
        name,
        () => void port.store(space, this.given(address), width, value),
        () => model.write(space.id, address, model.bytesOf(value, width)),
      );
    } else {
      this.compare(
        name,
        () => port[name](space, this.given(address), width),
        () => model.valueOf(model.read(space.id, address, width, name === "load" ? 1 : 4)),
      );
    }
  }

  bulk(space) {
    const size = 1 + this.random(this.random(12) ? 80 : this.pageSize + 100);
    const [address, bytes] = [this.address(), new Uint8Array(size).map(() => this.random(256))];
    if (this.random(2)) {
      this.compare(
        "write",
        () => space.write(this.given(address), bytes),
        () => this.model.write(space.id, address, [...bytes]),
      );
    } else {
      this.compare(
        "read",
        () => space.read(this.given(address), bytes) ?? [...bytes],
        () => this.model.read(space.id, address, size),
      );
    }
  }

  /** As a JIT would: on the bytes behind an address, or on some reserved ones. */
  watch(space) {
    const address = this.address();
    const page = this.model.state.spaces.get(space.id).get(address - (address % BigInt(this.pageSize)));
    const isPresent = page && page.protection & READ && this.model.frameOf(page);
    const start = isPresent ? space.translate(address, READ) : this.random(4) * this.pageSize + this.random(8);
    if (isPresent) assert.equal(this.ram.bytes[start], this.model.read(space.id, address, 1)[0]);
    const size = Math.min(this.pick([1, 4, 4, this.pageSize + 3]), this.ram.size - start);
    const watch = { start, size, told: [], seen: this.ram.bytes.slice(start, start + size) };
    watch.handle = this.ram.watch(start, size, (offset, length) => {
      for (let at = offset; at < offset + length; at++) watch.told.push(at);
    });
    if (this.watches.push(watch) > 3) this.watches.shift().handle.close();
  }

  /** No watched byte of the reserved part changes untold, and a write tells of just its own. */
  checkWatches(isWrite) {
    for (const watch of this.watches) {
      const { start, size, told, seen } = watch;
      const inReserved = (at) => at >= start && at < Math.min(start + size, this.ram.reservedBytes);
      const now = this.ram.bytes.slice(start, start + size);
      if (isWrite) assert.deepEqual(told.filter(inReserved), this.model.writes.filter(inReserved), "watch");
      // A frame of the pool that is free is filled untold, so only the first byte, which was in use, is checked there.
      watch.wasTold ||= told.includes(start);
      if (!watch.wasTold) assert.equal(now[0], seen[0], "an untold change");
      if (Buffer.compare(now, seen) !== 0)
        for (let at = start; inReserved(at); at++) assert(now[at - start] === seen[at - start] || told.includes(at));
      if (told.length > 0) this.count("told");
      Object.assign(watch, { told: [], seen: now });
    }
  }

  writeDirectly() {
    const [page, offset, value] = [this.random(4), this.random(8), this.random(256)];
    this.ram.willWrite(page * this.pageSize + offset, 1);
    this.ram.bytes[page * this.pageSize + offset] = value;
    this.model.state.reserved[page].set(offset, value);
    this.model.writes.push(page * this.pageSize + offset);
  }

  checkRegions(space) {
    const regions = space.regions().map(({ address, io, ...rest }) => ({
      ...rest,
      address: BigInt(address),
      ...(io && { device: this.devices.indexOf(io) }),
    }));
    assert.deepEqual(regions, this.model.regions(space.id));
    const [[start, bytes], size] = [this.range(), (1 + this.random(2)) * this.pageSize];
    const query = { start, end: start + BigInt(bytes), alignment: this.pageSize << this.random(3) };
    query.topDown = this.random(2) === 0;
    assert.equal(BigInt(space.findFree(size, query)), this.model.findFree(space.id, size, query));
  }

  /** Gives whether it rolled back. */
  travel() {
    const { checkpoints, ram, model } = this;
    const [choice, index] = [this.random(5), this.random(checkpoints.length || 1)];
    if (checkpoints.length === 0 || (choice < 2 && checkpoints.length < 5)) {
      checkpoints.push({ handle: ram.checkpoint(), state: structuredClone(model.state), saved: this.save(ram) });
    } else if (choice === 2) {
      checkpoints.splice(index, 1)[0].handle.release();
    } else {
      const { handle, state, saved } = checkpoints[index];
      ram.rollback(handle);
      model.state = structuredClone(state);
      assert(saved.equals(this.save(ram)), "a rollback brings back all that is saved");
      assert(saved.equals(this.save(GuestRam.restore(saved, { io: this.devices }))), "so does a restore");
      for (const later of checkpoints.splice(index + 1)) assert(later.handle.isReleased);
      this.count(index < checkpoints.length - 1 || index > 0 ? "rollback among several" : "rollback");
      return true;
    }
    return false;
  }

  save(ram) {
    return Buffer.from(ram.save({ io: this.devices }));
  }

  step() {
    const { ram, model } = this;
    if (ram.spaces().length === 0) assert.equal(ram.createSpace(this.spaceOptions).id, model.createSpace());
    const spaces = ram.spaces();
    if (!spaces.includes(this.space) || this.random(6) === 0) this.space = this.pick(spaces);
    const { space } = this;
    const choice = this.random(200);
    let hasRolledBack = false;
    if (choice < 20) this.map(space);
    else if (choice < 22) this.change(space, "unmap", this.range(2));
    else if (choice < 30) this.change(space, "protect", [...this.range(2), this.pick([0, 1, 3, 3, 5, 7, 7])]);
    else if (choice < 34) this.change(space, "discard", this.range());
    else if (choice < 42) this.remap(space);
    else if (choice < 46 && spaces.length < 4) assert.equal(space.fork().id, model.fork(space.id));
    else if (choice < 48 && (spaces.length > 1 || !this.random(20))) space.destroy() ?? model.destroy(space.id);
    else if (choice < 52) this.watch(space);
    else if (choice < 54) this.writeDirectly();
    else if (choice < 59) hasRolledBack = this.travel();
    else if (choice < 60) this.machine.guest.memory.grow(this.random(2));
    else if (choice < 66) this.checkRegions(space);
    else if (choice < 76) this.bulk(space);
    else this.access(space);

    this.checkWatches(!hasRolledBack);
    if (this.deviceCalls.length > 0) this.count("device");
    assert.deepEqual(this.deviceCalls.splice(0), model.deviceCalls.splice(0));
    model.writes.length = 0;
    assert.equal(ram.getStats().freePages, model.freePages);
    assert.deepEqual(
      ram.spaces().map(({ id }) => id),
      [...model.state.spaces.keys()],
    );
  }
}

/** `module` is a guest of `options.byteOrder`. Gives how often each kind of thing happened. */
export function runModel(module, options, stepCount) {
  const run = new Run(module, options);
  for (let step = 0; step < stepCount; step++) {
    try {
      run.step();
    } catch (cause) {
      throw new Error(`step ${step} of ${JSON.stringify(options)}: ${cause.stack}`, { cause });
    }
  }
  for (const space of run.ram.spaces()) space.destroy();
  const { freePages, poolPages, tableBytes } = run.ram.getStats();
  assert.deepEqual([freePages, tableBytes], [poolPages, 0]);
  return run.counts;
}
