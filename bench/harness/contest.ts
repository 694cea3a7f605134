// Runs one row: a process for each contestant, answers compared, rounds in turn.
import { median, quantile } from "../numbers.js";
import { CONTESTANT_NAMES, type Contestant, contestantsOf, type Row } from "../row.js";
import type { Round } from "./runner.js";
import type { Runtime, Seat } from "./runtime.js";

export interface Schedule {
  /** How often each contestant gets a new process. The compiler and the memory layout differ from one to the next. */
  readonly launches: number;
  /** For each launch. With none, only answers are checked. */
  readonly rounds: number;
  readonly warmUpMs: number;
  readonly roundMs: number;
}

/** For one operation: nanoseconds, or bytes of garbage. */
export interface Figures {
  readonly median: number;
  /** Half of the distance between the quartiles of the rounds, as a fraction of the median. */
  readonly spread: number;
  readonly min: number;
  readonly heldBytes: number;
}

export interface RowResult {
  readonly row: Row;
  readonly figures: ReadonlyMap<Contestant, Figures>;
}

interface Entry {
  readonly contestant: Contestant;
  readonly rounds: Round[];
  heldBytes: number;
}

/** The smallest object that V8 makes. */
const MIN_CONTROL_BYTES = 8;

/** A first run is one round, so it takes more launches. Garbage varies little, so it takes one. */
function scheduleFor(row: Row, schedule: Schedule): Schedule {
  if (schedule.rounds === 0 || !row.measure) return schedule;
  if (row.measure === "garbage") return { ...schedule, launches: 1, warmUpMs: 2 * schedule.warmUpMs };
  return { ...schedule, launches: 3 * schedule.launches, rounds: 1 };
}

function compareAnswers(row: Row, answers: readonly number[]): void {
  if (new Set(answers).size === 1) return;
  const lines = contestantsOf(row).map(
    (contestant, index) => `  ${(answers[index] >>> 0).toString(16).padStart(8, "0")}  ${CONTESTANT_NAMES[contestant]}`,
  );
  throw new Error([`${row.id}: the answers differ`, ...lines].join("\n"));
}

async function launch(
  runtime: Runtime,
  row: Row,
  entries: readonly Entry[],
  { rounds, warmUpMs, roundMs }: Schedule,
  isFirst: boolean,
): Promise<void> {
  const seats = await Promise.all(entries.map(({ contestant }) => runtime.openSeat(contestant)));
  type Work<Value> = (seat: Seat, entry: Entry) => Promise<Value>;
  const ask = <Value>(index: number, work: Work<Value>): Promise<Value> =>
    work(seats[index], entries[index]).catch((cause: Error) => {
      throw new Error(`${row.id}, ${CONTESTANT_NAMES[entries[index].contestant]}: ${cause.message}`, { cause });
    });
  /** For what is not timed. */
  const atOnce = <Value>(work: Work<Value>): Promise<Value[]> => Promise.all(seats.map((_, index) => ask(index, work)));
  /** One contestant works at a time, and each round is opened by the next. */
  const inTurn = async (work: Work<unknown>): Promise<void> => {
    const first = entries[0].rounds.length;
    for (let turn = 0; turn < seats.length; turn++) await ask((first + turn) % seats.length, work);
  };

  try {
    await atOnce((seat, { contestant }) => seat.call("setUp", row.id, contestant));
    // Otherwise answers are taken after the timing, from the optimised code that was timed.
    const answersFirst = row.hasHistory || rounds === 0;
    if (answersFirst) compareAnswers(row, await atOnce((seat) => seat.call("answer")));
    if (rounds === 0) return;
    if (row.measure !== "first-run") await inTurn((seat) => seat.call("warmUp", warmUpMs));
    for (let round = 0; round < rounds; round++) {
      await inTurn(async (seat, entry) => entry.rounds.push(await seat.call("round", roundMs)));
    }
    if (!isFirst) return;
    const heldBytes = await atOnce((seat) => seat.heldBytes());
    for (const [index, entry] of entries.entries()) entry.heldBytes = heldBytes[index];
    if (!answersFirst) compareAnswers(row, await atOnce((seat) => seat.call("answer")));
  } finally {
    await Promise.all(seats.map((seat) => seat.close()));
  }
}

function summarise({ rounds, heldBytes }: Entry): Figures {
  const medians = rounds.map((round) => round.median);
  const middle = median(medians);
  return {
    median: middle,
    spread: middle > 0 ? (quantile(medians, 0.75) - quantile(medians, 0.25)) / 2 / middle : 0,
    min: Math.min(...rounds.map((round) => round.min)),
    heldBytes,
  };
}

/** It throws if the contestants' answers differ. */
export async function runRow(
  runtime: Runtime,
  row: Row,
  wholeSchedule: Schedule,
  showProgress: (text: string) => void,
): Promise<RowResult> {
  const schedule = scheduleFor(row, wholeSchedule);
  const entries = contestantsOf(row).map((contestant): Entry => ({ contestant, rounds: [], heldBytes: 0 }));
  for (let index = 0; index < schedule.launches; index++) {
    showProgress(`launch ${index + 1} of ${schedule.launches}`);
    await launch(runtime, row, entries, schedule, index === 0);
  }
  const measured = entries.filter(({ rounds }) => rounds.length > 0);
  const figures = new Map(measured.map((entry) => [entry.contestant, summarise(entry)]));
  const controlBytes = figures.get("control")?.median ?? MIN_CONTROL_BYTES;
  if (controlBytes < MIN_CONTROL_BYTES) {
    throw new Error(`${row.id}: the control shows ${controlBytes} bytes, so garbage cannot be measured here`);
  }
  return { row, figures };
}
