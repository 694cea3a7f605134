// Keeps track of feedback on its way back from the GPU.
import { Described, fail } from "../validation/errors.js";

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

/** Before any feedback is believed, a row of this many pixels of this colour is read back in the same way. */
export const PROBE_WIDTH = 64;
export const PROBE_COLOR = [0x5a / 255, 0xc3 / 255, 0x1e / 255, 0x97 / 255] as const;
const PROBE_ID = 0x971ec35a;

/** Some privacy settings change a few pixels, which only adds stray ids. A GPU that was lost gives zeros or nothing. */
function isNoise(probeIds: Uint32Array): boolean {
  return probeIds.filter((id) => id !== PROBE_ID && id !== 0).length > PROBE_WIDTH / 2;
}

function failNoise(): never {
  const need =
    "the browser must give back what was drawn. Firefox does not with privacy.resistFingerprinting, unless the site " +
    "may extract canvas data. Feedback is off from now on, so only coarsest and requested tiles load";
  fail("MIPTAIL-feedback-noise", "feedback", new Described("noise"), need);
}

/**
 * A frame is all the views (split screens, eyes) read between two updates. Frames do not arrive one per update, and
 * the cache would take a gap for a view that wants nothing, so the newest whole frame stands until the next arrives.
 */
export class FeedbackQueue {
  readonly #readProbe: () => Readback;
  #probe: Readback | null = null;
  #verdict: "unknown" | "exact" | "noise" = "unknown";
  #recording: View[] = [];
  #inFlight: View[][] = [];
  #newest: View[] = [];

  constructor(readProbe: () => Readback) {
    this.#readProbe = readProbe;
  }

  /** Adds the view that `start` begins to read. Gives false, without calling it, if there is no room or no use. */
  record(start: () => Readback): boolean {
    const hasRoom = this.#inFlight.length < MAX_FRAMES_IN_FLIGHT && this.#recording.length < MAX_VIEWS_PER_FRAME;
    if (!hasRoom || this.#verdict === "noise") return false;
    if (this.#verdict === "unknown") this.#probe ??= this.#readProbe();
    const readback = start();
    this.#recording.push({ readback, ids: null });
    return true;
  }

  /** Ends the frame being recorded, and hands `consume` each view of the newest frame that has arrived. */
  advance(consume: (ids: Uint32Array) => void): void {
    if (this.#recording.length > 0) {
      this.#inFlight.push(this.#recording);
      this.#recording = [];
    }
    if (this.#probe) this.#judge(this.#probe);
    if (this.#verdict !== "exact") return;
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
    this.#probe?.release();
    this.#probe = null;
    this.#verdict = "unknown";
  }

  #judge(probe: Readback): void {
    const ids = probe.poll();
    if (ids === null) return;
    if (isNoise(ids)) {
      this.clear();
      this.#verdict = "noise";
      failNoise();
    }
    probe.release();
    this.#probe = null;
    this.#verdict = "exact";
  }
}

function hasArrived(view: View): boolean {
  view.ids ??= view.readback.poll();
  return view.ids !== null;
}

function release(views: readonly View[]): void {
  for (const view of views) view.readback.release();
}
