/**
 * A map from addresses in the heap to distinct objects, which it lists in the order of their adding.
 *
 * The heap hands the same address out again and again. V8 leaves each deleted key in its chain until the whole `Map` is
 * rebuilt, so with a plain one that would cost more the more there is in it. Here a key stays, without its value.
 */
export class AddressMap<Value extends object> {
  readonly #byAddress = new Map<number, Value | undefined>();
  readonly #values = new Set<Value>();
  size = 0;

  get(address: number): Value | undefined {
    return this.#byAddress.get(address);
  }

  /** The address must have no value. */
  add(address: number, value: Value): void {
    this.#byAddress.set(address, value);
    this.size = this.#values.add(value).size;
  }

  delete(address: number): void {
    const value = this.#byAddress.get(address);
    if (!value) return;
    this.#byAddress.set(address, undefined);
    this.#values.delete(value);
    this.size--;
  }

  clear(): void {
    this.#byAddress.clear();
    this.#values.clear();
    this.size = 0;
  }

  values(): IterableIterator<Value> {
    return this.#values.values();
  }
}
