// The demo as `npm run demo` serves it: it draws on each API and engine, and shows a dropped image.
import { spawn } from "node:child_process";
import { once } from "node:events";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium, openPage } from "./harness.js";

const server = spawn(process.execPath, ["--import", "tsx", "examples/demo/serve.ts"], {
  stdio: ["ignore", "pipe", "inherit"],
});
const greeting = once(server.stdout, "data");
const browser = await launchChromium();
const demo = { page: null, problems: [] };

/** The middle of the window, which no panel covers. */
const MIDDLE = { x: 240, y: 150, width: 160, height: 100 };

const PATIENCE = { timeout: 60_000 };

beforeAll(async () => {
  const url = String(await greeting).match(/http:\S+/)[0];
  Object.assign(demo, await openPage(browser, `${url}?api=webgl2&camera=50000,47000,60000,0,0`));
});

afterAll(async () => {
  server.kill();
  await browser.close();
});

async function settledPixels(engine) {
  await demo.page.waitForFunction((name) => {
    const rows = [...document.querySelectorAll("dt")].map((term) => [term.textContent, term.nextSibling.textContent]);
    const figures = Object.fromEntries(rows);
    const isComplete = Number(figures["Wanted by the view"]) > 1 && figures["Still missing"] === "0";
    return figures.Engine === name && isComplete && document.querySelector("[aria-busy=false]");
  }, engine);
  const png = await demo.page.screenshot({ clip: MIDDLE });
  return sharp(png).removeAlpha().raw().toBuffer();
}

function shareOf(pixels, matches) {
  let count = 0;
  for (let at = 0; at < pixels.length; at += 3) count += Number(matches(...pixels.subarray(at, at + 3)));
  return count / (pixels.length / 3);
}

const meanDifference = (one, other) => one.reduce((sum, byte, at) => sum + Math.abs(byte - other[at]), 0) / one.length;

test("draws land and sea, the same picture after both switches, and another under another sun", async () => {
  const first = await settledPixels("wasm");
  expect(shareOf(first, (red, green, blue) => green > red && green > blue + 15)).toBeGreaterThan(0.1);
  expect(shareOf(first, (red, green, blue) => blue > green && blue > red + 40)).toBeGreaterThan(0.1);
  expect(await demo.page.textContent("#subject")).toContain("131,072 × 131,072 texels, 96 GiB");
  expect(await demo.page.textContent("#atlas-size")).toBe("95.3 MiB");

  await demo.page.check("[value=webgpu]");
  await demo.page.check("[value=js]");
  const second = await settledPixels("js");
  expect(await demo.page.isChecked("[value=webgpu]")).toBe(true);
  expect(meanDifference(first, second)).toBeLessThan(2);

  await demo.page.fill("[name=sun]", "23");
  await expect.poll(async () => meanDifference(second, await settledPixels("js")), PATIENCE).toBeGreaterThan(4);
  expect(demo.problems).toEqual([]);
});

test("loads its tiles again when outlines are switched on, and new ones in flight", async () => {
  const figure = (name) => demo.page.locator(`dt:text-is("${name}") + dd`);
  const resident = Number.parseInt(await figure("Resident tiles").textContent(), 10);
  await demo.page.check("[name=outlines]");
  await expect.poll(() => figure("Loads").textContent(), PATIENCE).toBe(String(2 * resident));
  await demo.page.uncheck("[name=outlines]");
  await demo.page.check("[name=fly]");
  await expect
    .poll(async () => Number.parseInt(await figure("Resident tiles").textContent(), 10), PATIENCE)
    .toBeGreaterThan(resident);
  expect(demo.problems).toEqual([]);
});

function drop(name, bytes) {
  return demo.page.evaluate(
    (file) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(file.bytes)], file.name));
      document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    { name, bytes: [...bytes] },
  );
}

test("shows a dropped image with its name as text, and says why another file cannot be shown", async () => {
  const create = { width: 700, height: 500, channels: 3, background: "#c81e64" };
  await drop("<b>pink.png", await sharp({ create }).png().toBuffer());
  await demo.page.getByText("<b>pink.png: 700 × 500 texels").waitFor();
  const pixels = await settledPixels(await demo.page.inputValue("[name=engine]:checked"));
  expect(shareOf(pixels, (...color) => color.join() === "200,30,100")).toBeGreaterThan(0.9);

  await drop("notes.txt", Buffer.from("no image"));
  await demo.page.getByText("notes.txt cannot be shown").waitFor();
  expect(demo.problems).toEqual([]);
});
