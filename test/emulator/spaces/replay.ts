// Plays a trace of ../traces/ on a RAM. It needs no test runner, so the installed package can be tried with it too.
import assert from "node:assert/strict";
import { PageFault, READ, WRITE } from "miptail/emulator";

const hex = (text) => Number.parseInt(text, 16);

function listRegions(space) {
  const runs = [];
  for (const { address, size, protection, shared } of space.regions()) {
    const kind = `${protection}${shared ? "s" : "p"}`;
    const last = runs.at(-1);
    if (last?.end === address && last.kind === kind) last.end += size;
    else runs.push({ start: address, end: address + size, kind });
  }
  return runs.map(({ start, end, kind }) => `${start.toString(16)}-${end.toString(16)}:${kind}`);
}

/** In the words of the trace. A store that is to fault has all its bits set, so that a part of it would show. */
function answerTo(port, space, call, [address, width, value]) {
  try {
    if (call === "load") return [port.load(space, hex(address), hex(width)).toString(16)];
    port.store(space, hex(address), hex(width), value === "fault" ? 256n ** BigInt(width) - 1n : BigInt(`0x${value}`));
    return [value === "fault" ? "no fault" : value];
  } catch (error) {
    if (!(error instanceof PageFault)) throw error;
    assert.equal(error.access, call === "load" ? READ : WRITE);
    return ["fault", error.address.toString(16)];
  }
}

/** `spaces` is by process. It throws at the first answer that is not the kernel's. */
export function playLine(port, spaces, line) {
  const [process, call, ...rest] = line.split(" ");
  const space = spaces.get(process);
  const numbers = rest.map(hex);
  if (call === "load" || call === "store") assert.deepEqual(answerTo(port, space, call, rest), rest.slice(2), line);
  else if (call === "regions") assert.deepEqual(listRegions(space), rest, line);
  else if (call === "map") space.map(numbers[0], numbers[1], numbers[2], { shared: rest[3] === "shared" });
  else if (call === "fork") spaces.set(rest[0], space.fork());
  else if (call === "exit") space.destroy();
  else space[call](...numbers);
}

export function linesOf(text) {
  return text.trim().split(/ *\n/);
}

/** Gives the number of lines played. `playStretch` gets a function that plays some hundred of them. */
export function replay({ ram, port }, lines, playStretch = (play) => play()) {
  const spaces = new Map([["1", ram.createSpace()]]);
  let played = 0;
  for (let first = 0, length = 1; first < lines.length; first += length, length = (length * 31 + 7) % 401) {
    playStretch(() => {
      for (const line of lines.slice(first, first + length)) {
        playLine(port, spaces, line);
        played++;
      }
    });
  }
  for (const space of ram.spaces()) space.destroy();
  const { freePages, poolPages, tableBytes } = ram.getStats();
  assert.deepEqual({ freePages, tableBytes }, { freePages: poolPages, tableBytes: 0 });
  return played;
}

/** Plays each stretch, rolls it back, and plays it again. */
export function replayTwice(machine, lines) {
  return replay(machine, lines, (play) => {
    const checkpoint = machine.ram.checkpoint();
    play();
    machine.ram.rollback(checkpoint);
    play();
    checkpoint.release();
  });
}
