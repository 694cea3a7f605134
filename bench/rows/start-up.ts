// The cost of a new device.
import { createDevice } from "miptail";
import { defineRow, onBothEngines, type Row } from "../row.js";

const START_UP = {
  operation: "call",
  operationsPerRun: 1,
  inputs: () => undefined,
  contestants: onBothEngines<undefined>((_, engine) => ({
    run() {
      const device = createDevice({ engine });
      const heapCount = device.getStats().heapUsage.length;
      device.destroy();
      return heapCount;
    },
  })),
};

export const START_UP_ROWS: readonly Row[] = [
  defineRow<undefined>({
    ...START_UP,
    id: "create-device-first",
    title: "The first createDevice",
    workload: "one device is made and destroyed in a new process, after the import; the wasm is compiled in that time",
    measure: "first-run",
    targets: [{ under: 10e6 }],
  }),
  defineRow<undefined>({
    ...START_UP,
    id: "create-device-later",
    title: "A later createDevice",
    workload: "devices are made and destroyed, one after another",
    targets: [{ under: 1e6 }],
  }),
];
