import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sharp from "sharp";
import { expect, it, onTestFinished } from "vitest";
import { panelCorner } from "../../examples/split-frame/picture.js";
import { FRAME, renderSplitFrame, shade } from "../../examples/split-frame/render.js";
import { ENGINES } from "../support/engines.js";
import { expectBytes } from "../support/resources.js";

/** The frame as one device alone would draw it. */
function wholeFrame() {
  const { width, height } = FRAME;
  const texels = new Uint8Array(width * height * 4);
  for (let index = 0; index < width * height; index++)
    texels.set(shade(index % width, Math.floor(index / width)), index * 4);
  return texels;
}

const whole = wholeFrame();

it.each(ENGINES)("the split-frame example draws each part on its own instance, and composes them (%s)", (engine) => {
  const { composed, instances, refusal } = renderSplitFrame(engine);
  expectBytes(composed, whole);
  const [left, right] = [whole.slice(), whole.slice()];
  for (let start = 0; start < whole.length; start += 768 * 4) {
    left.fill(0, start + 256 * 4, start + 768 * 4);
    right.fill(0, start, start + 256 * 4);
  }
  expectBytes(instances[0], left);
  expectBytes(instances[1], right);
  expect(refusal).toContain("GENERIC_SRC");
});

it("the split-frame example prints the owners and saves its picture", async () => {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "frame.png");
  const output = execFileSync(process.execPath, ["--import", "tsx", "examples/split-frame/main.ts", file], {
    encoding: "utf8",
  });
  expect(output).toContain(`block:${"\n  0 0 1 1 1 1".repeat(4)}\n`);
  expectBytes(
    await sharp(file)
      .extract({ ...panelCorner(1), ...FRAME })
      .raw()
      .toBuffer(),
    whole,
  );
});
