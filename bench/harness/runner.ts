// Runs one contestant of one row. This is the code inside a contestant's process or page.
import { Bench } from "tinybench";
import { median, mix } from "../numbers.js";
import type { Contestant, Host, Row, Trial } from "../row.js";
import { ROWS } from "../rows/index.js";

/** Short runs are repeated within a sample, since a page's clock ticks every 5 µs. */
const MIN_SAMPLE_MS = 0.5;
const GARBAGE_SAMPLES = 21;

/** For one operation: nanoseconds, or bytes of garbage. */
export interface Round {
  readonly median: number;
  readonly min: number;
}

function collectGarbage(): void {
  const { gc } = globalThis as { gc?: () => void };
  if (!gc) throw new Error("the benchmark needs V8's --expose-gc");
  // The second pass waits for the array buffers that the first one frees in the background.
  gc();
  gc();
}

export class Runner {
  readonly #host: Host;
  /** Takes every result, so that none can be optimised away. */
  readonly #sink = [0];
  #row!: Row;
  #inputs: unknown;
  #trial!: Trial;
  #step = 0;
  #runsPerSample = 1;
  #bytesBefore = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  async setUp(rowId: string, contestant: Contestant): Promise<void> {
    const row = ROWS.find(({ id }) => id === rowId);
    const setUp = row?.contestants[contestant];
    if (!row || !setUp) throw new Error(`${rowId} has no contestant ${contestant}`);
    this.#row = row;
    this.#inputs = await row.inputs(this.#host);
    collectGarbage();
    this.#bytesBefore = this.#host.usedBytes();
    this.#trial = await setUp(this.#inputs, this.#host);
  }

  /** A digest of each result of two laps, and of the state after each lap. */
  answer(): number {
    const lapRuns = this.#row.lapRuns ?? 1;
    while (this.#step % (2 * lapRuns) !== 0) this.#run(1);
    let answer = 0;
    const states = [0, 1].map(() => {
      for (let run = 0; run < lapRuns; run++) answer = mix(answer, this.#trial.run(this.#step++));
      return this.#trial.digest?.() ?? 0;
    });
    if (this.#row.changesTables && states[0] === states[1]) throw new Error("a lap left the tables as they were");
    return states.reduce(mix, answer);
  }

  /** What the contestant holds, beyond the inputs. */
  heldBytes(): number {
    collectGarbage();
    return this.#host.usedBytes() - this.#bytesBefore;
  }

  warmUp(durationMs: number): void {
    this.#time(durationMs / 2);
    const runMs = (this.#time(durationMs / 2).median * this.#row.operationsPerRun) / 1e6;
    this.#runsPerSample = Math.ceil(MIN_SAMPLE_MS / Math.max(runMs, 0.001));
  }

  round(durationMs: number): Round {
    if (this.#row.measure === "garbage") return this.#weighGarbage();
    if (this.#row.measure !== "first-run") return this.#time(durationMs);
    const startMs = performance.now();
    this.#run(1);
    const elapsedNs = (performance.now() - startMs) * 1e6;
    return { median: elapsedNs, min: elapsedNs };
  }

  #run(count: number): void {
    for (let run = 0; run < count; run++) this.#sink[0] = this.#trial.run(this.#step++);
  }

  #time(durationMs: number): Round {
    const bench = new Bench({ time: durationMs, iterations: 3, warmup: false, throws: true });
    const [{ result }] = bench.add(this.#row.id, () => this.#run(this.#runsPerSample), { async: false }).runSync();
    if (result.state !== "completed") throw new Error(`tinybench ended as ${result.state}`);
    const nsPerMs = 1e6 / (this.#runsPerSample * this.#row.operationsPerRun);
    return { median: result.latency.p50 * nsPerMs, min: result.latency.min * nsPerMs };
  }

  /** The heap's growth over one run, less that of reading it. The median passes over runs that saw a collection. */
  #weighGarbage(): Round {
    const growth = (runCount: number): number => {
      const before = this.#host.usedBytes();
      this.#run(runCount);
      return this.#host.usedBytes() - before;
    };
    const samples = Array.from({ length: GARBAGE_SAMPLES }, () => growth(1) - growth(0));
    const bytes = Math.max(median(samples), 0) / this.#row.operationsPerRun;
    return { median: bytes, min: bytes };
  }
}

export type RunnerMethod = keyof Runner;

/** A call of a runner's method, as it crosses to the contestant's process or page. */
export interface RunnerCall {
  readonly method: RunnerMethod;
  readonly values: readonly unknown[];
}

export async function dispatch(runner: Runner, { method, values }: RunnerCall): Promise<unknown> {
  return Reflect.apply(runner[method], runner, values);
}
