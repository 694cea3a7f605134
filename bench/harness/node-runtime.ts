import { fork } from "node:child_process";
import { bundleEntries, entryOf, fromRoot } from "./prepare.js";
import type { Runtime, Seat } from "./runtime.js";

function openSeat(entryFile: string): Seat {
  // Giving execArgv keeps tsx out of the contestant's process.
  const child = fork(entryFile, { execArgv: ["--expose-gc"] });
  const ended = new Promise<string>((resolve) => {
    child.once("exit", (code, signal) => resolve(signal ?? `code ${code}`));
    child.on("error", (error) => resolve(error.message));
  });
  const seat: Seat = {
    call: (method, ...values) =>
      new Promise((resolve, reject) => {
        child.once("message", ({ value }: { value: never }) => resolve(value));
        ended.then((cause) => reject(new Error(`its process ended with ${cause}`)));
        child.send({ method, values });
      }),
    heldBytes: () => seat.call("heldBytes"),
    async close() {
      child.kill();
      await ended;
    },
  };
  return seat;
}

export async function startNode(): Promise<Runtime> {
  await bundleEntries("node-entry");
  return {
    kind: "node",
    name: `Node ${process.versions.node}`,
    openSeat: async (contestant) => openSeat(fromRoot(entryOf("node-entry", contestant))),
    close: async () => {},
  };
}
