// A plain model of a GuestRam: a map of pages for each space, with unsigned bigints for addresses. A frame is a Map from
// an offset to a byte. `state` is plain data, so a checkpoint is a structured clone of it.
const [READ, WRITE] = [1, 2];

export class Refusal extends Error {
  constructor(readonly answer) {
    super(JSON.stringify(answer));
  }
}

/** What every device answers: it depends on all of the request. */
export const deviceAnswer = (device, offset, width) =>
  BigInt.asUintN(8 * width, 0x8877_6655_4433_2211n * BigInt(2 * (offset + device) + 1));

export class Model {
  /** The calls that devices and watches should have got. */
  deviceCalls = [];
  writes = [];

  /** `devices` says for each which of READ and WRITE it has. */
  constructor(readonly shape) {
    this.page = BigInt(shape.pageSize);
    this.state = {
      reserved: Array.from({ length: shape.reservedPages }, () => new Map()),
      spaces: new Map(),
      nextId: 1,
    };
  }

  createSpace(pages = new Map()) {
    this.state.spaces.set(this.state.nextId, pages);
    return this.state.nextId++;
  }

  fork(id) {
    return this.createSpace(new Map([...this.state.spaces.get(id)].map(([address, page]) => [address, { ...page }])));
  }

  destroy(id) {
    this.state.spaces.delete(id);
  }

  #addresses(address, size) {
    return Array.from({ length: size / this.shape.pageSize }, (_, index) => address + BigInt(index) * this.page);
  }

  #mapped(id, address, size) {
    const pages = this.#addresses(address, size).map((at) => this.state.spaces.get(id).get(at));
    if (pages.includes(undefined)) throw new Refusal("MIPTAIL-guest-hole");
    return pages;
  }

  map(id, address, size, protection, { shared = false, ramOffset, device }) {
    const addresses = this.#addresses(address, size);
    const kind = device !== undefined ? "io" : ramOffset !== undefined ? "placed" : shared ? "shared" : "private";
    const frames = kind === "shared" ? addresses.map(() => null) : null;
    for (const [at, start] of addresses.entries()) {
      const index = (ramOffset ?? 0) / this.shape.pageSize + at;
      this.state.spaces.get(id).set(start, { kind, protection, shared, index, frames, device, frame: null });
    }
  }

  unmap(id, address, size) {
    for (const at of this.#addresses(address, size)) this.state.spaces.get(id).delete(at);
  }

  protect(id, address, size, protection) {
    for (const page of this.#mapped(id, address, size)) page.protection = protection;
  }

  discard(id, address, size) {
    for (const at of this.#addresses(address, size))
      Object.assign(this.state.spaces.get(id).get(at) ?? {}, { frame: null });
  }

  remap(id, address, size, newAddress, newSize) {
    const space = this.state.spaces.get(id);
    const pages = this.#mapped(id, address, Math.min(size, newSize));
    const targets = this.#addresses(newAddress, newSize);
    const added = targets.slice(pages.length);
    for (const _ of added) pages.push({ ...pages.at(-1), index: pages.at(-1).index + 1, frame: null });
    if (pages.at(-1).kind === "placed" && pages.at(-1).index >= this.shape.reservedPages)
      throw new Refusal("MIPTAIL-guest-ram-offset");
    if (address === newAddress && added.some((at) => space.has(at))) throw new Refusal("MIPTAIL-guest-occupied");
    this.unmap(id, address, size);
    for (const [index, at] of targets.entries()) space.set(at, pages[index]);
  }

  #allPages() {
    return [...this.state.spaces.values()].flatMap((space) => [...space.values()]);
  }

  get freePages() {
    const used = new Set(this.#allPages().flatMap((page) => page.frames ?? [page.frame]));
    used.delete(null);
    return this.shape.poolPages - used.size;
  }

  frameOf(page) {
    return page.kind === "placed" ? this.state.reserved[page.index] : (page.frames?.[page.index] ?? page.frame);
  }

  /** Gives each byte's page and its offset there, with all pages present. */
  #admit(id, address, size, access) {
    const bytes = Array.from({ length: size }, (_, index) => {
      const at = BigInt.asUintN(64, address + BigInt(index));
      const page = this.state.spaces.get(id).get(at - (at % this.page));
      const refuse = (reason) => {
        throw new Refusal({ address: at.toString(16), access, reason });
      };
      if (!page) refuse("unmapped");
      const hasMethod = page.kind !== "io" || this.shape.devices[page.device] & (access === WRITE ? WRITE : READ);
      if (!(page.protection & access) || !hasMethod) refuse("protection");
      if (page.frames && page.index >= page.frames.length) refuse("past-end");
      return { page, offset: Number(at % this.page) };
    });
    const isCopied = (page) => this.#allPages().some((other) => other !== page && other.frame === page.frame);
    const needy = [...new Set(bytes.map(({ page }) => page))].filter(
      (page) => page.kind !== "io" && (!this.frameOf(page) || (access === WRITE && page.frame && isCopied(page))),
    );
    if (needy.length > this.freePages) throw new Refusal("OutOfPagesError");
    for (const page of needy) {
      if (page.frames) page.frames[page.index] = new Map();
      else page.frame = new Map(page.frame);
    }
    return bytes;
  }

  #backingOffset({ page, offset }) {
    return page.index * this.shape.pageSize + offset;
  }

  #isOneDeviceCall(bytes) {
    const [first, last] = [bytes[0], bytes.at(-1)];
    return (
      [1, 2, 4, 8].includes(bytes.length) &&
      first.page.kind === "io" &&
      continues(first.page, last.page, first.page === last.page ? 0 : 1) &&
      last.page !== this.#pageAtZero(first.page, last.page)
    );
  }

  /** A region does not wrap from the top of the addresses to 0. */
  #pageAtZero(low, high) {
    return low !== high && [...this.state.spaces.values()].some((space) => space.get(0n) === high) ? high : null;
  }

  #callDevice(byte, width, value) {
    const request = [byte.page.device, this.#backingOffset(byte), width];
    this.deviceCalls.push([...request, value]);
    return deviceAnswer(...request);
  }

  read(id, address, size, access = READ) {
    const bytes = this.#admit(id, address, size, access);
    if (this.#isOneDeviceCall(bytes)) return this.bytesOf(this.#callDevice(bytes[0], size), size);
    return bytes.map((byte) =>
      byte.page.kind === "io" ? Number(this.#callDevice(byte, 1)) : (this.frameOf(byte.page).get(byte.offset) ?? 0),
    );
  }

  write(id, address, values) {
    const bytes = this.#admit(id, address, values.length, WRITE);
    if (this.#isOneDeviceCall(bytes)) return void this.#callDevice(bytes[0], values.length, this.valueOf(values));
    for (const [index, byte] of bytes.entries()) {
      if (byte.page.kind === "io") this.#callDevice(byte, 1, BigInt(values[index]));
      else this.frameOf(byte.page).set(byte.offset, values[index]);
      if (byte.page.kind === "placed") this.writes.push(this.#backingOffset(byte));
    }
  }

  bytesOf(value, width) {
    const bytes = Array.from({ length: width }, (_, index) => Number((value >> BigInt(8 * index)) & 255n));
    return this.shape.byteOrder === "big" ? bytes.reverse() : bytes;
  }

  valueOf(bytes) {
    const fromHighest = this.shape.byteOrder === "big" ? bytes : [...bytes].reverse();
    return fromHighest.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  regions(id) {
    const { pageSize } = this.shape;
    const regions = [];
    let last: object;
    for (const [address, page] of [...this.state.spaces.get(id)].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const { kind, protection, shared, index, device } = page;
      const region = regions.at(-1);
      const backing = { placed: { ramOffset: index * pageSize }, io: { device, ioOffset: index * pageSize } }[kind];
      if (region && region.address + BigInt(region.size) === address && continues(last, page, 1))
        region.size += pageSize;
      else regions.push({ address, size: pageSize, protection, shared, ...backing });
      last = page;
    }
    return regions;
  }

  findFree(id, size, { start, end, alignment, topDown }) {
    const space = this.state.spaces.get(id);
    const fits = this.#addresses(start, Number(end - start)).filter(
      (at) =>
        at % BigInt(alignment) === 0n && this.#addresses(at, size).every((page) => page < end && !space.has(page)),
    );
    return fits.at(topDown ? -1 : 0) ?? -1n;
  }
}

function continues(low, high, distance) {
  const isAlike = ["kind", "protection", "shared", "frames", "device"].every((name) => low[name] === high[name]);
  return isAlike && (low.kind === "private" || low.index + distance === high.index);
}
