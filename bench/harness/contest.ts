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

async function launch(
  runtime: Runtime,
  row: Row,
  entries: readonly Entry[],
  { rounds, warmUpMs, roundMs }: Schedule,
  isFirst: boolean,
): Promise<void> {
  const seats = new Map<Entry, Seat>();
  /** One contestant works at a time. */
  const inTurn = async (work: (seat: Seat, entry: Entry) => Promise<unknown>, firstIndex = 0): Promise<void> => {
    for (let turn = 0; turn < entries.length; turn++) {
      const entry = entries[(firstIndex + turn) % entries.length];
      const seat = seats.get(entry) ?? (await runtime.openSeat());
      seats.set(entry, seat);
      await work(seat, entry).catch((cause: Error) => {
        throw new Error(`${row.id}, ${CONTESTANT_NAMES[entry.contestant]}: ${cause.message}`, { cause });
      });
    }
  };
  const compareAnswers = async (): Promise<void> => {
    const answers = new Map<string, number>();
    await inTurn(async (seat, { contestant }) => answers.set(CONTESTANT_NAMES[contestant], await seat.call("answer")));
    if (new Set(answers.values()).size === 1) return;
    const list = [...answers].map(([name, answer]) => `\n  ${(answer >>> 0).toString(16).padStart(8, "0")}  ${name}`);
    throw new Error(`${row.id}: the answers differ${list.join("")}`);
  };

  try {
    await inTurn((seat, { contestant }) => seat.call("setUp", row.id, contestant));
    // Otherwise answers are taken after the timing, from the optimised code that was timed.
    const answersFirst = row.hasHistory || rounds === 0;
    if (answersFirst) await compareAnswers();
    if (rounds === 0) return;
    if (row.measure !== "first-run") await inTurn((seat) => seat.call("warmUp", warmUpMs));
    for (let round = 0; round < rounds; round++) {
      await inTurn(
        async (seat, entry) => entry.rounds.push(await seat.call("round", roundMs)),
        entries[0].rounds.length,
      );
    }
    if (!isFirst) return;
    await inTurn(async (seat, entry) => {
      entry.heldBytes = await seat.call("heldBytes");
    });
    if (!answersFirst) await compareAnswers();
  } finally {
    await Promise.all([...seats.values()].map((seat) => seat.close()));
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
