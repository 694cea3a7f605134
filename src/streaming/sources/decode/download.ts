// Reads the answer to a request for a file, in a page or in a worker.

export interface Download {
  readonly status: number;
  /** Whether the server says that it is HTML. */
  readonly isHtml: boolean;
  /** Undefined unless the status is one of success, with content. */
  readonly bytes?: Uint8Array;
}

export function isHtml({ headers }: Response): boolean {
  return Boolean(headers.get("content-type")?.startsWith("text/html"));
}

export async function download(response: Response): Promise<Download> {
  const { status } = response;
  if (response.ok && status !== 204)
    return { status, isHtml: isHtml(response), bytes: new Uint8Array(await response.arrayBuffer()) };
  await response.body?.cancel();
  return { status, isHtml: false };
}
