// The rule ids that stand in the source.
import { readdirSync, readFileSync } from "node:fs";
import { chainRules } from "../../src/vulkan/chains.js";

export const ID = "(?:VUID|MIPTAIL)-[\\w-]*\\w";

/** The ids that are whole string literals in code, and not in a comment. */
export function literalsIn(text) {
  const code = text.replace(/^\s*\/\*[\s\S]*?\*\/|(^|\s)\/\/.*/gm, "");
  return [...code.matchAll(new RegExp(`"(${ID})"`, "g"))].map((match) => match[1]);
}

export const missingFrom = (have, wanted) => [...new Set(wanted)].filter((id) => !have.includes(id)).sort();

export const SOURCES = readdirSync("src", { recursive: true })
  .map((name) => `src/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith(".ts") && !path.includes(".generated."))
  .map((path) => ({ path, text: readFileSync(path, "utf8") }));

const STRUCT_IDS = Object.entries(chainRules()).flatMap(([name, { accepted }]) =>
  ["sType-sType", "pNext-pNext", ...(accepted ? ["sType-unique"] : [])].map((end) => `VUID-${name}-${end}`),
);

/** Every id that the product can throw. */
export const SOURCE_IDS = [...SOURCES.flatMap(({ text }) => literalsIn(text)), ...STRUCT_IDS];
