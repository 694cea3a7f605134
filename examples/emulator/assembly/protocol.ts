// What the guest and its host agree on. Both compilers read this file.

/** The bits of a page's tag. */
export const enum Page {
  Writable = 1,
}

/** Why `run` returned. */
export const enum Stop {
  Done,
  MissingPage,
  ReadOnlyPage,
}

/** The registers are 64 bits each. */
export const enum Register {
  Source,
  Target,
  WordsLeft,
  Sum,
  FaultAddress,
  Count,
}
