// A CPU core in miniature. It writes the running sums of an array of 64-bit words, and every access is checked.
import { Guest } from "miptail/assembly";
import { Register } from "./protocol";

export function run(wordCount: u32): void {
  let source = Guest.load<u64>(Register.Source);
  let target = Guest.load<u64>(Register.Target);
  let sum = Guest.load<u64>(Register.Sum);
  for (let word: u32 = 0; word < wordCount; word++, source += 8, target += 8) {
    sum += Guest.load<u64>(source);
    Guest.store<u64>(target, sum);
  }
  Guest.store<u64>(Register.Source, source);
  Guest.store<u64>(Register.Target, target);
  Guest.store<u64>(Register.Sum, sum);
}
