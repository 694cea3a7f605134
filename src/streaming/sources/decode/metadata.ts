// Takes out of a file what would have a browser turn its texels or change their colours.
import { hasText, viewOf } from "./bytes.js";

const enum Jpeg {
  Marker = 0xff,
  StartOfScan = 0xda,
  Exif = 0xe1,
  Profile = 0xe2,
  Comment = 0xfe,
}

const enum Webp {
  FlagsAt = 20,
  ExifFlag = 0x08,
  ProfileFlag = 0x20,
}

const ORIENTATION_TAG = 0x0112;

export interface Hidden {
  readonly orientation: boolean;
  readonly profile: boolean;
}

function hideInJpeg(bytes: Uint8Array, { orientation, profile }: Hidden): void {
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === Jpeg.Marker && bytes[at + 1] !== Jpeg.StartOfScan; ) {
    const kind = bytes[at + 1];
    if ((kind === Jpeg.Exif && orientation) || (kind === Jpeg.Profile && profile)) bytes[at + 1] = Jpeg.Comment;
    // A marker may be padded with more bytes of 0xff.
    at += kind === Jpeg.Marker ? 1 : 2 + ((bytes[at + 2] << 8) | bytes[at + 3]);
  }
}

function hideInWebp(bytes: Uint8Array, { orientation, profile }: Hidden): void {
  bytes[Webp.FlagsAt] &= ~((orientation ? Webp.ExifFlag : 0) | (profile ? Webp.ProfileFlag : 0));
  const view = viewOf(bytes);
  for (let at = 12; at + 8 <= bytes.length; at += 8 + Math.ceil(view.getUint32(at + 4, true) / 2) * 2) {
    // A chunk of an unknown name is skipped.
    if ((orientation && hasText(bytes, at, "EXIF")) || (profile && hasText(bytes, at, "ICCP"))) bytes[at] |= 0x20;
  }
}

/** In place. No option of `createImageBitmap` ignores the orientation in every browser. */
export function hideMetadata(bytes: Uint8Array, hidden: Hidden): void {
  if (hasText(bytes, 0, "\xff\xd8")) hideInJpeg(bytes, hidden);
  else if (hasText(bytes, 0, "RIFF") && hasText(bytes, 8, "WEBPVP8X")) hideInWebp(bytes, hidden);
}

/** Whether EXIF data, which is a TIFF header and a list of 12-byte tags, asks for a turn or a flip. */
export function isTurned(exif: Uint8Array): boolean {
  if (exif.length < 8) return false;
  const [view, isLittle] = [viewOf(exif), hasText(exif, 0, "II")];
  const list = view.getUint32(4, isLittle);
  if (list + 2 > exif.length) return false;
  const end = Math.min(list + 2 + 12 * view.getUint16(list, isLittle), exif.length);
  for (let at = list + 2; at + 12 <= end; at += 12)
    if (view.getUint16(at, isLittle) === ORIENTATION_TAG) return view.getUint16(at + 8, isLittle) > 1;
  return false;
}
