// `npm run example:split-frame [-- FILE]`: renders one frame on two devices, and saves a picture of how.
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { drawPicture } from "./picture.js";
import { renderSplitFrame } from "./render.js";

// npm runs scripts in the project's root, and says in INIT_CWD where it was started.
const file = resolve(process.env.INIT_CWD ?? "", process.argv[2] ?? join(tmpdir(), "split-frame.png"));
const frame = renderSplitFrame();
const owners = frame.blocks.map(({ x, instance }) => `${x === 0 ? "\n " : ""} ${instance}`);
console.log(`The memory instance of each block:${owners.join("")}`);
console.log(`Device 0 cannot read the whole frame:\n  ${frame.refusal}`);
console.log("Device 1 has copied its part into instance 0.");
const picture = await drawPicture(frame);
try {
  writeFileSync(file, picture);
  console.log(`Saved ${file}`);
} catch (error) {
  console.error(`Cannot save the picture: ${(error as Error).message}`);
  process.exitCode = 2;
}
