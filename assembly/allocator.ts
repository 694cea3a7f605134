// Free lists over a bump pointer. Whatever is handed out is all zeros, and failure is address 0.
import { Control, Region, SizeClass, TreeNode } from "../src/engine/layout";
import { clearWords, copyWords, growTo, setVectors, words } from "./heap";

function isFailureDue(): bool {
  const countdown = words[Control.FailureCountdown];
  if (countdown > 0) words[Control.FailureCountdown] = countdown - 1;
  return countdown === 1;
}

function bump(wordCount: i32): i32 {
  const top = words[Control.Top];
  if (wordCount > Region.HeapLimit - top || !growTo(top + wordCount)) return 0;
  words[Control.Top] = top + wordCount;
  return top;
}

function pushFree(address: i32, sizeClass: i32): void {
  words[address] = words[Control.FreeLists + sizeClass];
  words[Control.FreeLists + sizeClass] = address;
}

function takeFree(sizeClass: i32): i32 {
  const address = words[Control.FreeLists + sizeClass];
  if (address !== 0) {
    words[Control.FreeLists + sizeClass] = words[address];
    words[address] = 0;
    return address;
  }
  if (sizeClass === SizeClass.Node) return bump(TreeNode.Words);
  const slab = takeFree(SizeClass.Node);
  if (slab === 0) return 0;
  const size = words[Control.ClassWords + sizeClass];
  for (let at = size; at + size <= TreeNode.Words; at += size) pushFree(slab + at, sizeClass);
  return slab;
}

export function allocate(sizeClass: i32): i32 {
  const usedWords = words[Control.UsedWords] + words[Control.ClassWords + sizeClass];
  if (isFailureDue() || usedWords > words[Control.MaxWords]) return 0;
  const address = takeFree(sizeClass);
  if (address !== 0) words[Control.UsedWords] = usedWords;
  return address;
}

export function release(address: i32, sizeClass: i32): void {
  const size = words[Control.ClassWords + sizeClass];
  // Only empty nodes come back, so their slots and bitmap are zero already.
  const zero = i32x4.splat(0);
  if (sizeClass === SizeClass.Node) setVectors(address + TreeNode.Population, zero, zero, zero, zero);
  else clearWords(address, size);
  words[Control.UsedWords] -= size;
  pushFree(address, sizeClass);
}

/** The address of a scratch buffer of at least this size, with its contents kept. */
export function ensureScratch(scratch: i32, wordCount: i32): i32 {
  const old = words[Control.ScratchAddresses + scratch];
  const oldCapacity = words[Control.ScratchCapacities + scratch];
  if (wordCount <= oldCapacity && old !== 0) return old;
  const capacity = (max(wordCount, oldCapacity * 2) / TreeNode.Words + 1) * TreeNode.Words;
  const address = isFailureDue() ? 0 : bump(capacity);
  if (address === 0) return 0;
  copyWords(address, old, oldCapacity);
  clearWords(old, oldCapacity);
  for (let at = 0; at < oldCapacity; at += TreeNode.Words) pushFree(old + at, SizeClass.Node);
  words[Control.ScratchAddresses + scratch] = address;
  words[Control.ScratchCapacities + scratch] = capacity;
  return address;
}
