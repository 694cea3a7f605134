// Random remapping of a few address spaces, beside a plain array of pages for each.
import { seededRandom } from "../support/random.js";
import { allocate, binds, onDevices, PAGE, pages, sparseBuffer } from "./support.js";

/** The pages that are used lie across the ends of a leaf and of two directories. */
export const FIRST_PAGE = 2 ** 30 - 24;
export const PAGE_COUNT = 48;
export const MEMORY_PAGES = 40;

export class PageModel {
  constructor(makeDevice, seed) {
    this.random = seededRandom(seed);
    this.device = makeDevice({ sparseBlockSize: PAGE, physicalDeviceCount: 2 });
    this.memories = [0, 1, 2].map(() => allocate(this.device, MEMORY_PAGES * PAGE));
    /** A page is null, "dangling", or `{ memory, instance, memoryPage }`. */
    this.tables = [sparseBuffer(this.device, 2 ** 47), sparseBuffer(this.device, 2 ** 43)].flatMap((space) =>
      [0, 1].map((deviceIndex) => ({ space, deviceIndex, pages: new Array(PAGE_COUNT).fill(null) })),
    );
  }

  pick(list) {
    return list[this.random(list.length)];
  }

  /** Binds, unbinds, binds again what is there, or frees. */
  step() {
    const { random } = this;
    const choice = random(20);
    if (choice === 0) return this.#replaceMemory(random(this.memories.length));
    const table = this.pick(this.tables);
    const first = random(PAGE_COUNT);
    const count = 1 + random(Math.min(8, PAGE_COUNT - first));
    const old = table.pages[first];
    if (choice < 5) return this.#bind(table, first, count, null, 0, 0);
    if (choice < 10 && old?.memory)
      return this.#bind(
        table,
        first,
        Math.min(count, MEMORY_PAGES - old.memoryPage),
        old.memory,
        old.instance,
        old.memoryPage,
      );
    this.#bind(table, first, count, this.pick(this.memories), random(2), random(MEMORY_PAGES - count + 1));
  }

  #bind(table, first, count, memory, instance, memoryPage) {
    const info = binds(table.space, pages(FIRST_PAGE + first, count, memory, memoryPage));
    this.device.getDeviceQueue().bindSparse([{ ...info, pNext: onDevices(table.deviceIndex, instance) }]);
    for (let index = 0; index < count; index++)
      table.pages[first + index] = memory && { memory, instance, memoryPage: memoryPage + index };
  }

  #replaceMemory(index) {
    const freed = this.memories[index];
    this.device.freeMemory(freed);
    for (const table of this.tables)
      table.pages = table.pages.map((page) => (page?.memory === freed ? "dangling" : page));
    this.memories[index] = allocate(this.device, MEMORY_PAGES * PAGE);
  }
}
