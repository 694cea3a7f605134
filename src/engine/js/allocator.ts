// Free lists over a bump pointer. Whatever is handed out is all zeros, and failure is address 0.
import type { Heap } from "../heap.js";
import { Control, Region, SizeClass, TreeNode } from "../layout.js";
import { growTo } from "./heap.js";
import { fillSequence } from "./kernels.js";

function isFailureDue(words: Int32Array): boolean {
  const countdown = words[Control.FailureCountdown];
  if (countdown > 0) words[Control.FailureCountdown] = countdown - 1;
  return countdown === 1;
}

function bump(heap: Heap, wordCount: number): number {
  const top = heap.words[Control.Top];
  if (wordCount > Region.HeapLimit - top || !growTo(heap, top + wordCount)) return 0;
  heap.words[Control.Top] = top + wordCount;
  return top;
}

function pushFree(words: Int32Array, address: number, sizeClass: number): void {
  words[address] = words[Control.FreeLists + sizeClass];
  words[Control.FreeLists + sizeClass] = address;
}

function takeFree(heap: Heap, sizeClass: number): number {
  const address = heap.words[Control.FreeLists + sizeClass];
  if (address !== 0) {
    heap.words[Control.FreeLists + sizeClass] = heap.words[address];
    heap.words[address] = 0;
    return address;
  }
  if (sizeClass === SizeClass.Node) return bump(heap, TreeNode.Words);
  const slab = takeFree(heap, SizeClass.Node);
  if (slab === 0) return 0;
  const size = heap.words[Control.ClassWords + sizeClass];
  for (let at = size; at + size <= TreeNode.Words; at += size) pushFree(heap.words, slab + at, sizeClass);
  return slab;
}

export function allocate(heap: Heap, sizeClass: number): number {
  const usedWords = heap.words[Control.UsedWords] + heap.words[Control.ClassWords + sizeClass];
  if (isFailureDue(heap.words) || usedWords > heap.words[Control.MaxWords]) return 0;
  const address = takeFree(heap, sizeClass);
  if (address !== 0) heap.words[Control.UsedWords] = usedWords;
  return address;
}

export function release(words: Int32Array, address: number, sizeClass: number): void {
  const size = words[Control.ClassWords + sizeClass];
  // Only empty nodes come back, so their slots and bitmap are zero already.
  fillSequence(words, address + (sizeClass === SizeClass.Node ? TreeNode.Population : 0), address + size, 0, 0);
  words[Control.UsedWords] -= size;
  pushFree(words, address, sizeClass);
}

/** The address of a scratch buffer of at least this size, with its contents kept. */
export function ensureScratch(heap: Heap, scratch: number, wordCount: number): number {
  const old = heap.words[Control.ScratchAddresses + scratch];
  const oldCapacity = heap.words[Control.ScratchCapacities + scratch];
  if (wordCount <= oldCapacity && old !== 0) return old;
  const capacity = (Math.floor(Math.max(wordCount, oldCapacity * 2) / TreeNode.Words) + 1) * TreeNode.Words;
  const address = isFailureDue(heap.words) ? 0 : bump(heap, capacity);
  if (address === 0) return 0;
  heap.words.copyWithin(address, old, old + oldCapacity);
  heap.words.fill(0, old, old + oldCapacity);
  for (let at = 0; at < oldCapacity; at += TreeNode.Words) pushFree(heap.words, old + at, SizeClass.Node);
  heap.words[Control.ScratchAddresses + scratch] = address;
  heap.words[Control.ScratchCapacities + scratch] = capacity;
  return address;
}
