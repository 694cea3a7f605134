// `npm run example:emulator`
import { compileGuest, runScenario } from "./scenario.js";

const sums = runScenario(await compileGuest(), ["wasm", "js"], console.log);
console.log(`1 + 2 + … + ${sums.length} = ${sums.at(-1)}`);
