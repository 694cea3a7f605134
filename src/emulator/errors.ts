import { Access, type Fault, type FaultReason, type GuestAddress } from "./types.js";

const REASON_TEXTS: Readonly<Record<FaultReason, string>> = {
  unmapped: "nothing is mapped there",
  protection: "the protection forbids it",
  "past-end": "the region has grown past the end of its shared pages",
};

/** The guest made an access that its space refuses. The access has changed nothing. */
export class PageFault extends Error implements Fault {
  override readonly name = "PageFault";
  /** The first byte refused. */
  readonly address: GuestAddress;
  /** `READ`, `WRITE` or `EXECUTE`. */
  readonly access: number;
  /** Why it was refused. */
  readonly reason: FaultReason;

  /** @internal */
  constructor({ address, access, reason }: Fault) {
    const verb = access & Access.Write ? "write" : access & Access.Execute ? "execute" : "read";
    super(`cannot ${verb} at 0x${address.toString(16)}: ${REASON_TEXTS[reason]}`);
    this.address = address;
    this.access = access;
    this.reason = reason;
  }
}

/** An access needs more pages than the pool has free. It has changed nothing. */
export class OutOfPagesError extends Error {
  override readonly name = "OutOfPagesError";

  /** @internal */
  constructor(neededPages: number, freePages: number) {
    super(`the pool is out of pages: the access needs ${neededPages}, but freePages is ${freePages}`);
  }
}
