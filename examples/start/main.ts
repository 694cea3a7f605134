// `npm start [-- FILE]`: replays an address-space trace and checks it, then draws a partly resident image.
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ValidationError, VulkanError } from "miptail";
import { replay } from "./replay.js";
import { drawPartlyResidentImage } from "./texture.js";
import { type AddressRange, decodeTrace, parseTrace, TraceError } from "./trace.js";

function showRange(range: AddressRange | undefined): string {
  return range ? `${range.start.toString(16)}-${range.end.toString(16)}` : "no more ranges";
}

/** Gives the exit code. */
function replayFile(file: string): number {
  const steps = parseTrace(decodeTrace(readFileSync(file)));
  const checkpointCount = steps.filter((step) => step.kind === "expect").length;
  const { device, space, matched, mismatch, elapsedMs } = replay(steps);
  console.log(
    `trace        ${basename(file)}: ${steps.length - checkpointCount} operations on 2^47 bytes in 4 KiB pages`,
  );
  console.log(`engine       ${device.engine}`);
  console.log(`checkpoints  ${matched} of ${checkpointCount} matched`);
  console.log(`time         ${elapsedMs.toFixed(1)} ms`);
  console.log(
    `table size   ${Math.ceil(device.getStats().tableBytes / 1024)} KiB for ${space.residentBytes() / 1024} KiB resident`,
  );
  if (!mismatch) return 0;
  console.error(
    `line ${mismatch.line}: the first range that differs: expected ${showRange(mismatch.expected)}, found ${showRange(mismatch.found)}`,
  );
  return 1;
}

function main([ownFile, ...rest]: readonly string[]): number {
  if (rest.length > 0) {
    console.error("usage: npm start [-- FILE]");
    return 2;
  }
  // npm runs scripts in the project's root, and says in INIT_CWD where it was started.
  const file = ownFile
    ? resolve(process.env.INIT_CWD ?? "", ownFile)
    : fileURLToPath(new URL("node-compiler.trace", import.meta.url));
  try {
    const exitCode = replayFile(file);
    if (exitCode === 0 && !ownFile) console.log(["", ...drawPartlyResidentImage()].join("\n"));
    return exitCode;
  } catch (error) {
    const isRefusal = error instanceof TraceError || error instanceof ValidationError || error instanceof VulkanError;
    if (!isRefusal && !(error instanceof Error && "code" in error)) throw error;
    console.error(`${ownFile ?? file}: ${error.message}`);
    return 2;
  }
}

process.exitCode = main(process.argv.slice(2));
