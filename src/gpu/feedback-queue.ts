// Keeps track of feedback on its way back from the GPU.

/** One copy of a feedback target into memory that the CPU can read. */
export interface Readback {
  /** The ids once they have arrived, else null. Not called again after it has given them. */
  poll(): Uint32Array | null;
  /** Gives the buffer back, whether or not the ids have arrived. */
  release(): void;
}

interface View {
  readonly readback: Readback;
  ids: Uint32Array | null;
}

const MAX_FRAMES_IN_FLIGHT = 3;
export const MAX_VIEWS_PER_FRAME = 16;

/**
 * A frame is all the views (split screens, eyes) read between two updates. Frames do not arrive one per update, and
 * the cache would take a gap for a view that wants nothing, so the newest whole frame stands until the next arrives.
 */
export class FeedbackQueue {
  #recording: View[] = [];
  #inFlight: View[][] = [];
  #newest: View[] = [];

  get hasRoom(): boolean {
    return this.#inFlight.length < MAX_FRAMES_IN_FLIGHT && this.#recording.length < MAX_VIEWS_PER_FRAME;
  }

  add(readback: Readback): void {
    this.#recording.push({ readback, ids: null });
  }

  /** Ends the frame being recorded, and hands `consume` each view of the newest frame that has arrived. */
  advance(consume: (ids: Uint32Array) => void): void {
    if (this.#recording.length > 0) {
      this.#inFlight.push(this.#recording);
      this.#recording = [];
    }
    while (this.#inFlight[0]?.every(hasArrived)) {
      release(this.#newest);
      this.#newest = this.#inFlight.shift() as View[];
    }
    // Losing a device detaches the ids that were mapped from it, which leaves them empty.
    for (const { ids } of this.#newest) if (ids?.length) consume(ids);
  }

  clear(): void {
    release([...this.#recording, ...this.#inFlight.flat(), ...this.#newest]);
    this.#recording = [];
    this.#inFlight = [];
    this.#newest = [];
  }
}

function hasArrived(view: View): boolean {
  view.ids ??= view.readback.poll();
  return view.ids !== null;
}

function release(views: readonly View[]): void {
  for (const view of views) view.readback.release();
}
