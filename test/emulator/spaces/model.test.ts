// What the kernel's traces lack: devices, mirrors, watches, several checkpoints, big-endian guests and upper halves.
// MIPTAIL_MODEL_STEPS and MIPTAIL_MODEL_SEED ask for a longer or another run.
import { expect, test } from "vitest";
import { ENGINES } from "../../support/engines.js";
import { runModel } from "./model-run.js";
import { compileGuest } from "./support.js";

const STEPS = Number(process.env.MIPTAIL_MODEL_STEPS ?? 4000);
const SEED = Number(process.env.MIPTAIL_MODEL_SEED ?? 1);
const GUESTS = { little: await compileGuest("little"), big: await compileGuest("big") };
const SHAPES = [
  { byteOrder: "little", addressBits: 47, pageSize: 4096 },
  { byteOrder: "big", addressBits: 32, pageSize: 4096 },
  { byteOrder: "little", addressBits: 64, pageSize: 16384 },
  { byteOrder: "big", addressBits: 64, pageSize: 4096 },
];
const MUST_HAPPEN = [
  ...["load", "store", "fetch", "read", "write", "remap", "device", "told", "rollback among several"],
  ...["unmapped", "protection", "past-end", "OutOfPagesError", "MIPTAIL-guest-occupied", "MIPTAIL-guest-hole"],
];

test.each(ENGINES)("a RAM of each shape agrees with the model (%s)", (engine) => {
  const runs = SHAPES.map((shape, index) => {
    const seed = SEED * 100 + ENGINES.indexOf(engine) * 10 + index;
    return runModel(GUESTS[shape.byteOrder], { ...shape, engine, seed }, STEPS);
  });
  const countOf = (name) => runs.reduce((sum, counts) => sum + (counts[name] ?? 0), 0);
  expect(MUST_HAPPEN.filter((name) => countOf(name) < 5)).toEqual([]);
});
