// Plan: thousands of textures that come and go in any order keep their ids and tables apart, and are all counted.
// That this takes time in proportion is shown by the benchmark.
import { expect, it } from "vitest";
import { describeCaches, PlainGpu, squareTexture } from "./support.js";

describeCaches("many textures", (makeCache) => {
  it("are made, used and destroyed in a scattered order", () => {
    const cache = makeCache({ slotCount: 4000, maxLoads: Number.POSITIVE_INFINITY });
    const gpu = new PlainGpu();
    const live = [];
    let seed = 1;
    const below = (limit) => {
      seed = (seed * 48271) % 2147483647;
      return seed % limit;
    };
    for (let round = 0; round < 8; round++) {
      for (let count = 0; count < 300; count++) live.push(gpu.add(squareTexture(cache, 1 + below(5))));
      for (let count = 0; count < 200; count++) {
        const [texture] = live.splice(below(live.length), 1);
        gpu.remove(texture);
        texture.destroy();
      }
      const inView = live.filter(() => below(3) === 0);
      cache.addFeedback(Uint32Array.from(inView, (texture) => texture.firstFeedbackId));
      gpu.apply(cache.update({ maxUploads: Number.POSITIVE_INFINITY }));
      const wantedTiles = inView.reduce((sum, texture) => sum + texture.levelCount - 1, live.length);
      const hitsBefore = cache.getStats().hits;
      expect(cache.update().uploads).toEqual([]);
      expect(cache.getStats()).toMatchObject({ wantedTiles, missingTiles: 0, hits: hitsBefore + wantedTiles });
      for (const texture of live) gpu.check(texture);
    }
  });
});
