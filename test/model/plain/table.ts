// A page table as a sorted list of runs. All numbers are blocks, and ranges are half open.

/** Stands for the memory instance of a run whose memory was freed. */
export const DANGLING = Symbol("dangling");

export const isResident = (run) => run.instance !== null && run.instance !== DANGLING;

/** A run shows `instance` from its block `at`. */
function part(run, first, end) {
  return { ...run, first, end, at: isResident(run) ? run.at + first - run.first : 0 };
}

export function hole(first, end) {
  return { first, end, instance: null, at: 0, tag: 0 };
}

/** Joins neighbours that go on in the same memory, whatever their tags. */
export function longestRuns(runs) {
  const joined = [];
  for (const run of runs) {
    const last = joined.at(-1);
    const goesOn = last?.instance === run.instance && last.end === run.first;
    if (goesOn && (!isResident(run) || last.at + last.end - last.first === run.at)) last.end = run.end;
    else joined.push({ ...run });
  }
  return joined;
}

export class PlainTable {
  /** Holes are left out. */
  runs = [];
  /** Each has a list `changed` of `[first, end]`, and says whether it watches `tags`. */
  trackers = new Set();

  at(block) {
    const run = this.runs.find(({ end }) => end > block);
    return run?.first <= block ? part(run, block, block + 1) : hole(block, block + 1);
  }

  /** The runs of a range, with its holes. */
  slice(first, end) {
    const pieces = [];
    let next = first;
    for (const run of this.runs) {
      if (run.end <= first || run.first >= end || first >= end) continue;
      if (run.first > next) pieces.push(hole(next, run.first));
      next = Math.min(run.end, end);
      pieces.push(part(run, Math.max(run.first, first), next));
    }
    return next < end ? [...pieces, hole(next, end)] : pieces;
  }

  #replace(first, end, pieces) {
    const before = this.runs.filter((run) => run.first < first);
    const after = this.runs.filter((run) => run.end > end);
    if (before.at(-1)?.end > first) before.push(part(before.at(-1), before.pop().first, first));
    if (after[0]?.first < end) after[0] = part(after[0], end, after[0].end);
    this.runs = before.concat(
      pieces.filter((run) => run.instance !== null),
      after,
    );
  }

  /** Puts runs, which follow one another, in the place of what is there. */
  paste(pieces) {
    if (pieces.length === 0) return;
    for (const tracker of this.trackers) {
      for (const run of pieces) {
        for (const old of this.slice(run.first, run.end)) {
          const isRebound = old.instance !== run.instance || old.at !== part(run, old.first, old.end).at;
          if (isRebound || (tracker.tags && old.tag !== run.tag)) tracker.changed.push([old.first, old.end]);
        }
      }
    }
    this.#replace(pieces[0].first, pieces.at(-1).end, pieces);
  }

  write({ first, end, instance, at }) {
    this.paste([{ first, end, instance, at, tag: 0 }]);
  }

  changeTags(first, end, newTagOf) {
    this.paste(this.slice(first, end).map((run) => (isResident(run) ? { ...run, tag: newTagOf(run.tag) } : run)));
  }

  /** The parts of runs that show the blocks from `first` up to `end` of an instance. */
  showing(instance, first, end) {
    return this.runs
      .filter((run) => run.instance === instance && run.at < end && run.at + run.end - run.first > first)
      .map((run) => part(run, run.first + Math.max(first - run.at, 0), Math.min(run.end, run.first + end - run.at)));
  }
}
