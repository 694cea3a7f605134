/** The keys of `map` among `count` ids from `firstId`. It walks the range or the map, whichever is shorter. */
export function keysInRange(map: ReadonlyMap<number, unknown>, firstId: number, count: number): number[] {
  const keys: number[] = [];
  if (count <= map.size) {
    for (let id = firstId; id < firstId + count; id++) if (map.has(id)) keys.push(id);
  } else {
    for (const id of map.keys()) if (id >= firstId && id < firstId + count) keys.push(id);
  }
  return keys;
}
