// The manual's links lead somewhere, and its reference leaves nothing out.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PAGES } from "./samples.js";

const proseOf = (page) => readFileSync(page, "utf8").replace(/^```[\s\S]*?^```/gm, "");

function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\d_ -]/gu, "").replaceAll(" ", "-"));
}

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const links = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("docs/api.md names every function, method and option of miptail", () => {
  const report = readFileSync("api/index.api.md", "utf8");
  const declarations = report.match(
    /^(export )?((abstract )?class|interface \w*Options)\b[\s\S]*?^}|^export function .*/gm,
  );
  const names = [...declarations.join("\n").matchAll(/^(?:export function | {4}(?:readonly |get )?)(\w+)\??[(:]/gm)];
  const words = new Set(proseOf("docs/api.md").match(/\w+/g));
  expect(names.length).toBeGreaterThan(100);
  expect(names.map(([, name]) => name).filter((name) => !words.has(name.replace(/KHR$/, "")))).toEqual([]);
});
