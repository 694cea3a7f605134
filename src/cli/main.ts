#!/usr/bin/env node
// The command `miptail`. Its KTX2 workers run this file too.
import { isMainThread } from "node:worker_threads";
import { cut } from "./cut.js";
import { serveKtx2Jobs } from "./ktx2-workers.js";
import { HELP, readCommand, UsageError } from "./options.js";
import { describeCut } from "./report.js";

async function main(args: string[]): Promise<void> {
  try {
    const options = readCommand(args);
    console.log(options === "help" ? HELP : describeCut(options, await cut(options)));
  } catch (error) {
    const isUsage = error instanceof UsageError;
    console.error(`miptail: ${(error as Error).message}${isUsage ? "\nSee miptail cut --help." : ""}`);
    process.exitCode = isUsage ? 2 : 1;
  }
}

await (isMainThread ? main(process.argv.slice(2)) : serveKtx2Jobs());
