// A CPU core in miniature. It writes the running sums of an array of 64-bit words, and translates every access.
import { translate, translateIf } from "./miptail";
import { Page, Register, Stop } from "./protocol";

export const registers: usize = memory.data(Register.Count * 8, 8);

function get(register: Register): i64 {
  return load<i64>(registers + register * 8);
}

function set(register: Register, value: i64): void {
  store<i64>(registers + register * 8, value);
}

function fault(stop: Stop, address: i64): Stop {
  set(Register.FaultAddress, address);
  return stop;
}

/**
 * A step that faults changes nothing, so the next call tries it again.
 * `ramBias` turns a physical address into a pointer into this module's memory.
 */
export function run(table: i32, ramBias: i64): Stop {
  while (get(Register.WordsLeft) > 0) {
    const source = get(Register.Source);
    const target = get(Register.Target);
    const from = translate(table, source);
    if (from < 0) return fault(Stop.MissingPage, source);
    const to = translateIf(table, target, Page.Writable);
    if (to < 0) return fault(translate(table, target) < 0 ? Stop.MissingPage : Stop.ReadOnlyPage, target);

    const sum = get(Register.Sum) + load<i64>(usize(from + ramBias));
    store<i64>(usize(to + ramBias), sum);
    set(Register.Sum, sum);
    set(Register.Source, source + 8);
    set(Register.Target, target + 8);
    set(Register.WordsLeft, get(Register.WordsLeft) - 1);
  }
  return Stop.Done;
}
