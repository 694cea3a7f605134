// Shortens a message to 4,800 bytes with the same CRC-32, by XOR alone.
//
// x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC's polynomial. So is its 128th power, which has the same five
// terms with x^128, one vector, in the place of x. The remainder of a division by a multiple has the message's CRC.
import { Fold } from "../../src/device/saved-state/checksum-layout";

/** How far before a vector the quotient's vectors that reach it lie: 300 less each lower exponent. */
const enum Lag {
  A = (300 - 155) * Fold.VectorBytes,
  B = (300 - 117) * Fold.VectorBytes,
  C = (300 - 89) * Fold.VectorBytes,
}

/** Divides on through the chunk, and leaves the end of the quotient in the history. */
export function divide(byteCount: i32): void {
  for (let at = 0; at < byteCount; at += Fold.VectorBytes) {
    const near = v128.xor(v128.load(at, Fold.Chunk - Lag.A), v128.load(at, Fold.Chunk - Lag.B));
    const far = v128.xor(v128.load(at, Fold.Chunk - Lag.C), v128.load(at));
    v128.store(at, v128.xor(v128.load(at, Fold.Chunk), v128.xor(near, far)), Fold.Chunk);
  }
  memory.copy(0, byteCount, Fold.HistoryBytes);
}

function historyAt(at: i32): v128 {
  return at < 0 ? i32x4.splat(0) : v128.load(at);
}

/** The division should have stopped 300 vectors before the end. This undoes those steps, which leaves the remainder. */
export function finish(): void {
  for (let at = Fold.HistoryBytes - Fold.VectorBytes; at >= 0; at -= Fold.VectorBytes) {
    const steps = v128.xor(v128.xor(historyAt(at - Lag.A), historyAt(at - Lag.B)), historyAt(at - Lag.C));
    v128.store(at, v128.xor(v128.load(at), steps));
  }
}
