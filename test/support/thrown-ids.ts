// Notes the id of each ValidationError that a test causes, in Node or in a page, for test/validation/thrown/.
// It is a set-up file, and does nothing unless MIPTAIL_THROWN_IDS names the file to append to.
import { appendFileSync } from "node:fs";
import type { Page } from "playwright-core";

declare global {
  /** In a page it gives a promise. */
  var noteThrownId: ((id: string) => Promise<void> | undefined) | undefined;
}

const FILE = process.env.MIPTAIL_THROWN_IDS;
const noted = new Set<string>();

function note(id: string): undefined {
  if (FILE && !noted.has(id)) appendFileSync(FILE, `${id}\n`);
  noted.add(id);
}

/** Every copy of the library, bundled or not, passes its errors to `captureStackTrace`. This is run in pages too. */
function watchErrors(): void {
  const capture = Error.captureStackTrace;
  Error.captureStackTrace = function watching(error: { name?: string; vuid?: string }, above = watching) {
    if (error.name === "ValidationError" && error.vuid) globalThis.noteThrownId?.(error.vuid)?.catch(() => {});
    capture(error, above);
  };
}

/** Call it before the page loads. */
export async function noteIdsThrownIn(page: Page): Promise<void> {
  if (!FILE) return;
  await page.exposeFunction("noteThrownId", note);
  await page.addInitScript(`(${watchErrors})()`);
}

if (FILE && !globalThis.noteThrownId) {
  globalThis.noteThrownId = note;
  watchErrors();
}
