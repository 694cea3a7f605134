// Plan: an atlas leaves the context's state alone, recovers from a loss or a reset, frees what it made,
// and refuses bad input by name.
import { describe, expect, test } from "vitest";
import { APIS, TOLERANCE, useLab } from "./lab.js";
import { largestError, noise, render } from "./reference.js";

const run = useLab();
// Sides of an odd number of texels, so that a row alignment of 8 would show.
const layout = { slotCount: 100, tileSize: 31, border: 1 };
const view = { step: 1.4, angle: 0.3 };
const expected = render(noise(301, 203), view, layout);
const expectPicture = (pixels) => expect(largestError(pixels, expected)).toBeLessThanOrEqual(TOLERANCE);

test.each([false, true])("WebGL2 state is left as found, and does no harm (own target: %s)", async (own) => {
  const { pixels, changed, thrown } = await run(
    async ({ own, layout, view }) => {
      const rig = await lab.createRig("webgl2", layout, { hasOwnTarget: own });
      const changed = [];
      const around = lab.inUnusualState(rig.renderer.gpu, changed);
      rig.atlas.destroy();
      const atlas = around("constructor", () => new rig.renderer.Atlas(rig.renderer.gpu, rig.cache));
      rig.atlas = lab.surround(atlas, around);
      const thrown = lab.messageOf(() => rig.atlas.drawFeedback(5, 5, () => JSON.parse("{")));
      const deliver = (bytes, level) => (level === 1 ? lab.toBitmap(bytes) : bytes);
      const pixels = await rig.settle({ texture: rig.addNoise(301, 203, { deliver }), ...view });
      rig.atlas.destroy();
      return { pixels, changed, thrown };
    },
    { own, layout, view },
  );
  expect(changed).toEqual([]);
  expect(thrown).toMatch(/JSON/);
  expectPicture(pixels);
});

describe.each(APIS)("%s", (api) => {
  test("the picture comes back after each loss, and frames in between are harmless", async () => {
    const frames = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, layout);
        const shown = { texture: rig.addNoise(301, 203), ...view };
        const frames = [await rig.settle(shown)];
        for (let loss = 0; loss < 2; loss++) {
          rig.renderer.feedback(rig.atlas, lab.project(shown), 1);
          const lost = rig.renderer.lose();
          await rig.frame(shown);
          await lost;
          for (let count = 0; count < 6; count++) await rig.frame(shown);
          await rig.renderer.recover(rig.atlas);
          frames.push(await rig.settle(shown));
        }
        return frames;
      },
      { api, layout, view },
    );
    expect(frames).toHaveLength(3);
    frames.forEach(expectPicture);
  });

  test("a cache that was reset shows nothing stale, through the same bindings", async () => {
    const { emptied, refilled, isSame } = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, layout);
        const shown = { texture: rig.addNoise(301, 203), ...view };
        await rig.settle(shown);
        const indirection = rig.atlas.indirection(shown.texture);
        rig.cache.reset();
        rig.atlas.update({ maxUploads: 0 });
        const emptied = await rig.render(shown);
        const refilled = await rig.settle(shown);
        return { emptied, refilled, isSame: indirection === rig.atlas.indirection(shown.texture) };
      },
      { api, layout, view },
    );
    expect(new Set(emptied)).toEqual(new Set([0]));
    expectPicture(refilled);
    expect(isSame).toBe(true);
  });

  test("a new atlas takes over a used cache, and an invalidated texture is drawn anew", async () => {
    const { takenOver, invalidated } = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, layout);
        let hasChanged = false;
        const deliver = (bytes) => (hasChanged ? bytes.fill(7) : bytes);
        const shown = { texture: rig.addNoise(301, 203, { deliver }), ...view };
        await rig.settle(shown);
        rig.atlas.destroy();
        rig.atlas = new rig.renderer.Atlas(rig.renderer.gpu, rig.cache);
        const takenOver = await rig.settle(shown);
        hasChanged = true;
        const { uploads, residentTiles } = rig.cache.getStats();
        shown.texture.invalidate();
        await rig.runUntil((stats) => stats.uploads >= uploads + residentTiles, shown);
        const invalidated = await rig.render(shown);
        rig.atlas.destroy();
        return { takenOver, invalidated };
      },
      { api, layout, view },
    );
    expectPicture(takenOver);
    expect(new Set(invalidated)).toEqual(new Set([7]));
  });

  test("a destroyed texture's indirection is freed, and so is all of a destroyed atlas", async () => {
    const freed = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, layout);
        const [first, second] = [rig.addNoise(301, 203), rig.addNoise(50, 50)];
        await rig.settle({ texture: first, ...view });
        const objects = [rig.atlas.indirection(first), rig.atlas.indirection(second), rig.atlas.texture];
        const { gpu } = rig.renderer;
        const isFreed = async (texture) => {
          if (api === "webgl2") return !gpu.isTexture(texture);
          gpu.pushErrorScope("validation");
          gpu.queue.writeTexture({ texture }, new Uint8Array(4), {}, [0, 0]);
          return (await gpu.popErrorScope()) !== null;
        };
        first.destroy();
        rig.atlas.update();
        const afterTexture = await Promise.all(objects.map(isFreed));
        rig.atlas.destroy();
        return [afterTexture, await Promise.all(objects.map(isFreed))];
      },
      { api, layout, view },
    );
    expect(freed).toEqual([
      [true, false, false],
      [true, true, true],
    ]);
  });

  test("a tile of the wrong size or kind is reported and loaded again", async () => {
    const { pixels, errors } = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, { ...layout, retryDelayMs: 1 });
        const wrong = [new Uint8Array(12), new ImageData(31, 31), "tile"];
        const texture = rig.addNoise(301, 203, { deliver: (bytes) => wrong.shift() ?? bytes });
        return { pixels: await rig.settle({ texture, ...view }), errors: rig.errors };
      },
      { api, layout, view },
    );
    expect(errors).toEqual([
      expect.stringContaining("12 bytes, but a tile with its border is 33×33 RGBA texels, 4356 bytes"),
      expect.stringContaining("31×31 texels, but a tile with its border is 33×33"),
      expect.stringContaining('loadTile() is "tile", but it must be RGBA bytes'),
    ]);
    for (const message of errors.slice(0, 2)) expect(message).toContain("MIPTAIL-tile-size");
    expectPicture(pixels);
  });

  test("an upload that fails is thrown, and the rest of its frame is applied", async () => {
    const { message, spoilt, sound } = await run(
      async ({ api, layout }) => {
        const rig = await lab.createRig(api, layout);
        const bitmap = await createImageBitmap(new ImageData(new Uint8ClampedArray(33 * 33 * 4).fill(255), 33));
        const spoilt = rig.addNoise(20, 20, { deliver: () => bitmap });
        const sound = rig.addNoise(20, 20);
        rig.atlas.update({ maxUploads: 0 });
        bitmap.close();
        const message = lab.messageOf(() => rig.atlas.update());
        return { message, spoilt: await rig.render({ texture: spoilt }), sound: await rig.render({ texture: sound }) };
      },
      { api, layout },
    );
    expect(message).toContain("0×0 texels");
    expect(new Set(spoilt)).toEqual(new Set([0]));
    expect(largestError(sound, render(noise(20, 20), {}, layout))).toBeLessThanOrEqual(TOLERANCE);
  });

  test("feedback is skipped, not queued without end, while readbacks are behind", async () => {
    const taken = await run(
      async ({ api, layout }) => {
        const { atlas } = await lab.createRig(api, layout);
        // Neither API finishes a readback before the script yields.
        return Array.from({ length: 5 }, () => [atlas.drawFeedback(4, 4, () => {}), atlas.update()][0]);
      },
      { api, layout },
    );
    expect(taken).toEqual([true, true, true, false, false]);
  });

  test("a loader may destroy the atlas in the middle of an update", async () => {
    const uploadCount = await run(
      async ({ api, layout }) => {
        const { atlas, cache } = await lab.createRig(api, layout);
        const loadTile = () => atlas.destroy() ?? new Uint8Array((cache.tileSize + 2 * cache.border) ** 2 * 4);
        cache.createTexture({ width: 1, height: 1, loadTile });
        return atlas.update().uploads.length;
      },
      { api, layout },
    );
    expect(uploadCount).toBe(1);
  });

  test("bad input is refused by name", async () => {
    const messages = await run(
      async ({ api, layout }) => {
        const { atlas, cache, renderer, addNoise } = await lab.createRig(api, layout);
        const { Atlas, gpu } = renderer;
        const fresh = (options) => new lab.TileCache({ ...layout, ...options });
        const foreign = fresh().createTexture({ width: 1, height: 1, loadTile() {} });
        const destroyed = addNoise(9, 9);
        destroyed.destroy();
        return [
          () => new Atlas(gpu, fresh(), { sRGB: true }),
          () => new Atlas(gpu, fresh(), { srgb: "yes" }),
          () => new Atlas({}, fresh()),
          () => new Atlas(gpu, layout),
          () => new Atlas(gpu, cache),
          () => new Atlas(gpu, fresh({ border: 0 })),
          () => new Atlas(gpu, fresh({ slotCount: 100_000, tileSize: 256 })),
          () => atlas.indirection(foreign),
          () => atlas.indirection(destroyed),
          () => atlas.drawFeedback(12.5, 4, () => {}),
          () => atlas.drawFeedback(4, 0, () => {}),
          () => atlas.drawFeedback(4, 4),
          () => atlas.readFeedback(atlas.indirection(addNoise(9, 9))),
          () => atlas.update({ maxUpload: 1 }),
          () => [atlas.destroy(), atlas.update()],
        ].map(lab.messageOf);
      },
      { api, layout },
    );
    const refusals = [
      [/^options\.sRGB .* the options are srgb/, "MIPTAIL-unknown-option"],
      [/^options\.srgb is "yes"/, "MIPTAIL-argument-type"],
      [/^(gl|device) is an object, but it must be a (WebGL2 context|GPUDevice)/, "MIPTAIL-argument-type"],
      [/^cache is an object, but it must be a TileCache/, "MIPTAIL-argument-type"],
      [/^cache is in use/, "MIPTAIL-atlas-exclusive"],
      [/^cache\.border is 0/, "MIPTAIL-atlas-border"],
      [/^cache\.slotCount is 100000, .* which holds \d+ slots/, "MIPTAIL-atlas-size"],
      [/^texture .* a texture of the atlas's cache/, "MIPTAIL-argument-type"],
      [/^texture is destroyed/, "MIPTAIL-destroyed-object"],
      [/^width is 12\.5/, "MIPTAIL-argument-range"],
      [/^height is 0/, "MIPTAIL-argument-range"],
      [/^draw is undefined/, "MIPTAIL-argument-type"],
      api === "webgl2"
        ? [/^width is an object/, "MIPTAIL-argument-range"]
        : [/^target\.format is "r32uint"/, "MIPTAIL-feedback-target"],
      [/maxUpload is given/, "MIPTAIL-unknown-option"],
      [/^atlas is destroyed/, "MIPTAIL-destroyed-object"],
    ];
    expect(messages).toEqual(refusals.map(([start, id]) => expect.stringMatching(`${start.source}.*\\(${id}\\)$`)));
  });
});
