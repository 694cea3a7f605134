// Runs every row of the tables in rules/: the call that breaks a rule, and its neighbour that just passes.
import { expect, test } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { RULES } from "./rules/index.js";
import { World } from "./world.js";

describeEngines("rules", (makeDevice) => {
  test.each(RULES.map((row) => [row.vuid, row.path, row]))("%s at %s", async (vuid, path, row) => {
    const lateErrors = [];
    const stage = (value) => {
      const world = new World(makeDevice, { ...row.optionsFor(value), onError: (error) => lateErrors.push(error) });
      const [target, method, ...args] = row.arrange(world, value);
      return { world, call: () => target[method](...args) };
    };

    const broken = stage(row.bad);
    const before = broken.world.snapshot();
    const { message } = expectViolation(broken.call, vuid, path);
    expect(message).toContain(`${path} is ${row.shown}`);
    expect(message).toMatch(new RegExp(`, but .{8,} \\(${vuid}\\)$`));
    expect(message.split(", but ")[1]).not.toMatch(/undefined|NaN|\[object/);
    expect(broken.world.snapshot()).toBe(before);
    broken.world.close();

    const neighbour = stage(row.good);
    await neighbour.call();
    neighbour.world.close();
    expect(lateErrors).toEqual([]);
  });
});
