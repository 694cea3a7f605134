// Fetches the files of a Deep Zoom pyramid, and finds out which levels it has.
import { Described, fail } from "../../validation/errors.js";
import { levelsOf } from "../pyramid.js";
import type { DeepZoomDescriptor } from "./deep-zoom-descriptor.js";
import { type Pixels, readDrawable } from "./pixels.js";
import { SharedFiles } from "./shared-files.js";

/** The server has answered, and has no image there. Asking again is unlikely to help. */
class NoSuchImage extends Error {}

/** Leaves out the query, which may hold a token. */
function nameOf(url: URL): string {
  return url.href.replace(/[?#].*/s, "");
}

export async function fetchOk(url: URL, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (response.ok) return response;
  await response.body?.cancel();
  const { status } = response;
  const isPassing = status >= 500 || status === 408 || status === 429;
  throw new (isPassing ? Error : NoSuchImage)(`${nameOf(url)} answered with status ${status}`);
}

async function fetchPixels(url: URL, init: RequestInit): Promise<Pixels> {
  const bitmap = await createImageBitmap(await (await fetchOk(url, init)).blob()).catch((cause) => {
    throw new NoSuchImage(`${nameOf(url)} is not an image that this browser can decode`, { cause });
  });
  try {
    return readDrawable(bitmap, bitmap.width, bitmap.height);
  } finally {
    bitmap.close();
  }
}

export function openFiles(
  descriptorUrl: URL,
  { tilesUrl, format }: DeepZoomDescriptor,
  init: RequestInit,
): SharedFiles {
  const usualFolder = `./${descriptorUrl.pathname.replace(/^.*\//, "").replace(/\.[^.]*$/, "")}_files/`;
  const folder = new URL(tilesUrl ?? usualFolder, descriptorUrl);
  if (!folder.pathname.endsWith("/")) folder.pathname += "/";
  // A descriptor must not be able to send the caller's headers or token to another site.
  const isSameOrigin = folder.origin === descriptorUrl.origin;
  const query = folder.search || (isSameOrigin ? descriptorUrl.search : "");
  return new SharedFiles((name, signal) =>
    fetchPixels(new URL(`${name}.${format}${query}`, folder), { ...(isSameOrigin ? init : {}), signal }),
  );
}

/**
 * The folder of the finest level. Folders count up from the coarsest, which is one texel, unless vips cut the pyramid
 * with the depth "onetile" or "one". The descriptor does not say, and a wrong guess would show the wrong level.
 */
export async function findFinestFolder(
  { width, height, tileSize }: DeepZoomDescriptor,
  files: SharedFiles,
  signal: AbortSignal | undefined,
): Promise<number> {
  const firstFileOf = (folder: number): Promise<Pixels | null> =>
    files.get(`${folder}/0_0`, signal).catch((error) => (error instanceof NoSuchImage ? null : Promise.reject(error)));
  const usual = 32 - Math.clz32(Math.max(width, height) - 1);
  const coarsest = await firstFileOf(0);
  // Some tools leave out the smallest levels, and some pad every file to the full size.
  if (!coarsest || coarsest.width * coarsest.height === 1 || (await firstFileOf(usual))) return usual;
  const levels = levelsOf(width, height, tileSize);
  const last = levels.length - 1;
  if (last > 0 && !(await firstFileOf(1))) {
    const need = 'the coarser levels are needed too: cut it with the depth "onepixel" or "onetile", not "one"';
    fail("MIPTAIL-deep-zoom-descriptor", "url", new Described("a pyramid of one level"), need);
  }
  return coarsest.width === levels[last].width && coarsest.height === levels[last].height ? last : usual;
}
