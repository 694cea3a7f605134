// What the guest and its host agree on. Both compilers read this file.

/** Addresses of 64-bit registers. They lie in guest memory, so that a rollback and a save take them along. */
export const enum Register {
  Source = 0x1000,
  Target = Source + 8,
  Sum = Target + 8,
}
