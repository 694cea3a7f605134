// What open checkpoints remember. Only the newest one records, and it keeps each thing as it was before its first
// change. So a checkpoint costs what changes after it, however often it changes and whatever the size of RAM.
import type { Contents } from "./contents.js";
import type { PageTable } from "./page-tables.js";

/** An object whose fields a rollback brings back. */
export interface Restorable {
  /** Gives a function that puts the object back as it is now. */
  snapshot(): () => void;
}

/** How to bring a table back: empty it if `mustEmpty`, and then give these pages their old frames. */
export interface OldTable {
  /** The table has been empty since. The pages that it got after that need no record, so a fork costs none. */
  mustEmpty: boolean;
  readonly frames: Map<number, number>;
}

/** The changes from one checkpoint up to the next, or up to now. */
export class Journal {
  /** By frame. */
  readonly bytes = new Map<number, Uint8Array>();
  readonly tables = new Map<PageTable, OldTable>();
  readonly objects = new Map<Restorable, () => void>();
  isOpen = true;
}

/** A new array costs several times as much as filling one, so this many bytes of them are kept for later checkpoints. */
const MAX_SPARE_BYTES = 16 * 2 ** 20;

export class History {
  readonly #contents: Contents;
  readonly #pageSize: number;
  /** From the oldest on. */
  readonly #journals: Journal[] = [];
  #newest: Journal | undefined;
  readonly #spareArrays: Uint8Array[] = [];

  constructor(contents: Contents, pageSize: number) {
    this.#contents = contents;
    this.#pageSize = pageSize;
  }

  get isRecording(): boolean {
    return this.#newest !== undefined;
  }

  get keptBytes(): number {
    return this.#journals.reduce((sum, { bytes }) => sum + bytes.size * this.#pageSize, 0);
  }

  /** Call each of the three before the change. It does no harm if the change then fails. */
  keepBytes(frame: number): void {
    const journal = this.#newest;
    if (!journal || journal.bytes.has(frame)) return;
    const copy = this.#spareArrays.pop() ?? new Uint8Array(this.#pageSize);
    copy.set(this.#contents.bytes.subarray(frame, frame + this.#pageSize));
    journal.bytes.set(frame, copy);
  }

  keepPage(table: PageTable, page: number): void {
    const old = this.keepTable(table);
    if (old && !old.mustEmpty && !old.frames.has(page)) old.frames.set(page, table.frameAt(page));
  }

  keepObject(object: Restorable): void {
    const journal = this.#newest;
    if (journal && !journal.objects.has(object)) journal.objects.set(object, object.snapshot());
  }

  /** It is enough by itself for a table that is empty. */
  keepTable(table: PageTable): OldTable | undefined {
    const tables = this.#newest?.tables;
    if (tables && !tables.has(table)) tables.set(table, { mustEmpty: !table.buffer, frames: new Map() });
    return tables?.get(table);
  }

  open(): Journal {
    this.#newest = new Journal();
    this.#journals.push(this.#newest);
    return this.#newest;
  }

  /** The checkpoint before it takes over what it still needs. */
  close(journal: Journal): void {
    const index = this.#journals.lastIndexOf(journal);
    if (index > 0) this.#merge(this.#journals[index - 1], journal);
    this.forget(journal);
    journal.isOpen = false;
    this.#journals.splice(index, 1);
    this.#newest = this.#journals.at(-1);
  }

  /** Closes the later ones, so that this journal holds every change since it was opened. */
  closeAfter(journal: Journal): void {
    for (const later of this.#journals.splice(this.#journals.lastIndexOf(journal) + 1)) {
      this.#merge(journal, later);
      this.forget(later);
      later.isOpen = false;
    }
    this.#newest = journal;
  }

  forget({ bytes, tables, objects }: Journal): void {
    for (const array of bytes.values())
      if (this.#spareArrays.length * this.#pageSize < MAX_SPARE_BYTES) this.#spareArrays.push(array);
    bytes.clear();
    tables.clear();
    objects.clear();
  }

  /** Where both know a thing, the earlier one knows it as it was first. */
  #merge(earlier: Journal, later: Journal): void {
    for (const [frame, array] of later.bytes) {
      if (earlier.bytes.has(frame)) continue;
      earlier.bytes.set(frame, array);
      later.bytes.delete(frame);
    }
    for (const [object, restore] of later.objects)
      if (!earlier.objects.has(object)) earlier.objects.set(object, restore);
    for (const [table, newer] of later.tables) {
      const older = earlier.tables.get(table);
      if (!older) earlier.tables.set(table, newer);
      if (!older || older.mustEmpty) continue;
      older.mustEmpty = newer.mustEmpty;
      for (const [page, frame] of newer.frames) if (!older.frames.has(page)) older.frames.set(page, frame);
    }
  }
}
