// What the decoders share.

/** The file cannot be decoded. The message goes after the file's name. */
export class BadFile extends Error {
  override readonly name = "BadFile";
}

/** Its structure is sound and its size is within the limit, but not all of its bytes are right. */
export class DamagedFile extends BadFile {}

/** Deflate cannot shrink data by more than this. */
const MAX_DEFLATE_RATIO = 1032;
/** A browser inflates all that it is given, whether or not anyone reads it, so it is given this much at a time. */
const INFLATE_STEP_BYTES = 1 << 14;

export function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** Each character of `text` stands for one byte. */
export function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

export function requireSize(width: number, height: number, maxTexels: number): void {
  if (width * height === 0) throw new BadFile("has no texels");
  if (width * height > maxTexels)
    throw new BadFile(`is ${width}×${height}, which is more than the ${maxTexels} texels that are decoded here`);
}

/** The first `length` bytes of a zlib stream that comes in parts. Whatever follows them is not inflated. */
export async function inflate(parts: readonly Uint8Array[], length: number): Promise<Uint8Array> {
  if (length > MAX_DEFLATE_RATIO * parts.reduce((sum, part) => sum + part.length, 0)) throw new BadFile("is cut short");
  const inflated = new Uint8Array(length);
  const { readable, writable } = new DecompressionStream("deflate");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    for (const part of parts)
      for (let at = 0; at < part.length; at += INFLATE_STEP_BYTES)
        await writer.write(part.subarray(at, at + INFLATE_STEP_BYTES) as Uint8Array<ArrayBuffer>);
    await writer.close();
  };
  // The reader gets the same error.
  feed().catch(() => {});
  try {
    for (let done = 0; done < length; ) {
      const chunk = (await reader.read()).value;
      if (!chunk) throw new BadFile("is cut short");
      inflated.set(chunk.subarray(0, length - done), done);
      done += chunk.length;
    }
  } catch (cause) {
    throw cause instanceof BadFile ? cause : new DamagedFile("has damaged data", { cause });
  } finally {
    reader.cancel().catch(() => {});
  }
  return inflated;
}
