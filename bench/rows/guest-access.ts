// A guest's checked loads and stores of 32 bits, from JavaScript and from wasm.
import { type AddressSpace, EXECUTE, GuestRam, READ, WasmTlb, WRITE } from "miptail/emulator";
import { digestOf, distinct, seededRandom } from "../numbers.js";
import { GUEST_LOOPS_MODULE, Guest, type GuestMemory, TaggedBuffer, WalkedTable } from "../rivals/guest-memory.js";
import { defineRow, type EngineName, type Host, type Row, type Trial } from "../row.js";
import { garbageRow } from "./garbage.js";

export const ACCESSES_FILE = "test/emulator/traces/sqlite.accesses.gz";

const ACCESSES_PER_RUN = 262144;
const GARBAGE_ACCESSES = 4096;
const WASM_PAGE_BYTES = 65536;
/** As in guest-loops.ts. */
const WALKED_TABLE_WORDS = 1 << 18;

type Kind = "load" | "store";

interface Accesses {
  readonly addresses: Float64Array;
  /** In the order of their first use, which is that of their frames. */
  readonly pages: Float64Array;
}

function accessesTo(addresses: Float64Array): Accesses {
  return { addresses, pages: Float64Array.from(new Set(addresses.map((at) => at - (at % Guest.PageBytes)))) };
}

async function sqliteAccesses(host: Host): Promise<Accesses> {
  const packed = new Blob([new Uint8Array(await host.readBytes(ACCESSES_FILE))]).stream();
  const words = new BigUint64Array(
    await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer(),
  );
  return accessesTo(Float64Array.from(words, (word) => Number(word & 0xffff_ffff_fffcn)));
}

function wideAccesses(): Accesses {
  const random = seededRandom(14);
  const [windows, windowPages] = [[0x40_0000, 0x5555_5555_4000, 0x7fff_f000_0000], 16384] as const;
  const pages = Array.from(
    distinct(random, 4096, windows.length * windowPages),
    (index) => windows[Math.floor(index / windowPages)] + (index % windowPages) * Guest.PageBytes,
  );
  return accessesTo(new Float64Array(ACCESSES_PER_RUN).map(() => pages[random(pages.length)] + 4 * random(1024)));
}

const SETS = [
  { name: "sqlite", title: "SQLite's addresses", workload: "that SQLite used, in 279 pages", inputs: sqliteAccesses },
  { name: "wide", title: "4,096 pages", workload: "at random, in 4,096 scattered pages", inputs: wideAccesses },
];

function loadAll(memory: GuestMemory, addresses: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < addresses.length; index++) sum = (sum + memory.getUint32(addresses[index])) | 0;
  return sum >> 8;
}

/** Most values are 2^31 or more as they are loaded, so that one that is boxed would show. */
function storeAll(memory: GuestMemory, addresses: Float64Array, first: number): number {
  for (let index = 0; index < addresses.length; index++) memory.setUint32(addresses[index], first - index);
  return 0;
}

function fetchAll(space: AddressSpace, addresses: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < addresses.length; index++) sum = (sum + space.fetchUint32(addresses[index])) | 0;
  return sum >> 8;
}

function jsTrial(kind: Kind, memory: GuestMemory, addresses: Float64Array): Trial {
  storeAll(memory, addresses, 1);
  return {
    run: (step) => (kind === "load" ? loadAll(memory, addresses) : storeAll(memory, addresses, step & 1)),
    digest: () => loadAll(memory, addresses),
  };
}

function mappedSpace(ram: GuestRam, pages: Float64Array): AddressSpace {
  const space = ram.createSpace();
  for (const page of pages) space.map(page, Guest.PageBytes, READ | WRITE | EXECUTE);
  return space;
}

function spaceTrial(kind: Kind, { addresses, pages }: Accesses, engine: EngineName): Trial {
  return jsTrial(kind, mappedSpace(new GuestRam({ size: pages.length * Guest.PageBytes, engine }), pages), addresses);
}

function walkedTable(nodes: Int32Array, view: DataView, pages: Float64Array, firstFrame: number): WalkedTable {
  const table = new WalkedTable(nodes, view);
  for (const [index, page] of pages.entries()) table.map(page, firstFrame + index * Guest.PageBytes);
  return table;
}

const viewFor = (pages: Float64Array): DataView => new DataView(new ArrayBuffer(pages.length * Guest.PageBytes));

type Way = "Tlb" | "Walk" | "Import";
type Loop = (start: number, end: number, table?: number, ram?: number) => number;

interface Loops extends Record<`${Kind}By${Way}`, Loop> {
  readonly memory: WebAssembly.Memory;
  readonly walkedTable: WebAssembly.Global;
}

interface StartedGuest {
  readonly loops: Loops;
  readonly ramStart: number;
  trial(kind: Kind, way: Way, table?: number): Trial;
}

/** The guest's memory has its own data, then the addresses, then RAM. */
async function startGuest(host: Host, { addresses, pages }: Accesses, imports: object): Promise<StartedGuest> {
  const unused = (): never => {
    throw new Error("this contestant has no such import");
  };
  const { instance } = await WebAssembly.instantiate(new Uint8Array(await host.readBytes(GUEST_LOOPS_MODULE)), {
    miptail: { miss: unused, translateIf: unused, ...imports },
  });
  const loops = instance.exports as unknown as Loops;
  const [start, ramStart] = [addresses.byteLength, pages.length * Guest.PageBytes].map(
    (size) => loops.memory.grow(Math.ceil(size / WASM_PAGE_BYTES)) * WASM_PAGE_BYTES,
  );
  new BigUint64Array(loops.memory.buffer, start, addresses.length).set(Array.from(addresses, BigInt));
  const trial = (kind: Kind, way: Way, table = 0): Trial => {
    const run = (loop: Loop): number => loop(start, start + addresses.byteLength, table, ramStart) | 0;
    const [load, store] = [loops[`loadBy${way}`], loops[`storeBy${way}`]];
    run(store);
    return { run: () => run(kind === "load" ? load : store), digest: () => run(load) };
  };
  return { loops, ramStart, trial };
}

function accessRows({ name, title, workload, inputs }: (typeof SETS)[number], kind: Kind): Row[] {
  const common = { workload: `262,144 addresses ${workload}`, operation: kind, operationsPerRun: ACCESSES_PER_RUN };
  return [
    defineRow<Accesses>({
      ...common,
      id: `guest-js-${kind}-${name}`,
      title: `A guest's ${kind} in JS, ${title}`,
      lapRuns: 2,
      targets: [
        { against: "release", atLeast: 3 },
        { against: "checked", atLeast: 0.85 },
      ],
      inputs,
      contestants: {
        wasm: (accesses) => spaceTrial(kind, accesses, "wasm"),
        release: ({ addresses, pages }) => jsTrial(kind, new TaggedBuffer(pages, viewFor(pages)), addresses),
        checked: ({ addresses, pages }) =>
          jsTrial(kind, walkedTable(new Int32Array(WALKED_TABLE_WORDS), viewFor(pages), pages, 0), addresses),
      },
    }),
    defineRow<Accesses>({
      ...common,
      id: `guest-wasm-${kind}-${name}`,
      title: `A guest's ${kind} in wasm, ${title}`,
      targets: [
        { against: "release", atLeast: 4 },
        { against: "checked", atLeast: 0.8 },
      ],
      inputs,
      contestants: {
        async wasm(accesses, host) {
          const tlb = new WasmTlb();
          const { loops, ramStart, trial } = await startGuest(host, accesses, tlb.imports);
          const size = accesses.pages.length * Guest.PageBytes;
          tlb.switchTo(mappedSpace(new GuestRam({ size, memory: loops.memory, byteOffset: ramStart }), accesses.pages));
          return trial(kind, "Tlb");
        },
        async release(accesses, host) {
          const { device, buffer } = new TaggedBuffer(accesses.pages, viewFor(new Float64Array(0)));
          return (await startGuest(host, accesses, device.wasmImports)).trial(kind, "Import", buffer.tableId());
        },
        async checked(accesses, host) {
          const { loops, ramStart, trial } = await startGuest(host, accesses, {});
          const { buffer } = loops.memory;
          const nodes = new Int32Array(buffer, loops.walkedTable.value, WALKED_TABLE_WORDS);
          walkedTable(nodes, new DataView(buffer), accesses.pages, ramStart);
          return trial(kind, "Walk");
        },
      },
    }),
  ];
}

export const GUEST_ACCESS_ROWS: readonly Row[] = [
  ...SETS.flatMap((set) => [...accessRows(set, "load"), ...accessRows(set, "store")]),
  defineRow<Accesses>({
    id: "guest-js-fetch-sqlite",
    title: "A guest's instruction fetch in JS",
    workload: "the addresses of guest-js-load-sqlite, checked against EXECUTE",
    operation: "fetch",
    operationsPerRun: ACCESSES_PER_RUN,
    targets: [{ against: "wasm", row: "guest-js-load-sqlite", atLeast: 0.9 }],
    inputs: sqliteAccesses,
    contestants: {
      wasm({ addresses, pages }) {
        const space = mappedSpace(new GuestRam({ size: pages.length * Guest.PageBytes }), pages);
        storeAll(space, addresses, 1);
        return { run: () => fetchAll(space, addresses) };
      },
    },
  }),
  garbageRow<Accesses>(
    {
      id: "garbage-guest-access",
      title: "Garbage of a guest's accesses",
      workload: "a store and a load at each of 4,096 addresses, at random in 4,096 scattered pages",
      operation: "address",
      operationsPerRun: GARBAGE_ACCESSES,
      inputs: wideAccesses,
    },
    ({ addresses, pages }, engine) => {
      const space = mappedSpace(new GuestRam({ size: pages.length * Guest.PageBytes, engine }), pages);
      storeAll(space, addresses, 0);
      const some = addresses.subarray(0, GARBAGE_ACCESSES);
      return {
        run: () => storeAll(space, some, 0) + loadAll(space, some),
        digest: () => digestOf(some.map((address) => space.getUint32(address))),
      };
    },
  ),
];
