// Shows how far a step has come: on one line in a terminal, and at each tenth in a log.

export class Progress {
  readonly #isQuiet: boolean;
  #shown = "";

  constructor(isQuiet: boolean) {
    this.#isQuiet = isQuiet;
  }

  show(step: string, done: number, total: number): void {
    const { stderr } = process;
    const unit = stderr.isTTY ? 1 : 10;
    const line = `${step} ${Math.min(Math.floor((100 * done) / total / unit) * unit, 100)}%`;
    if (this.#isQuiet || line === this.#shown) return;
    this.#shown = line;
    stderr.write(stderr.isTTY ? `\r\x1b[K${line}` : `${line}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY && this.#shown) process.stderr.write("\r\x1b[K");
  }
}
