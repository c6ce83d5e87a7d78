/**
 * A map whose values are kept on its keys and go with them. A `WeakMap` would do the same, but its entries made the
 * garbage collector the largest item in the profile.
 */
export class Memo<Key extends object, Value> {
  private readonly slot = Symbol();

  has(key: Key): boolean {
    return this.slot in key;
  }

  get(key: Key): Value | undefined {
    return (key as Record<symbol, Value>)[this.slot];
  }

  set(key: Key, value: Value): Value {
    return ((key as Record<symbol, Value>)[this.slot] = value);
  }

  of(key: Key, compute: (key: Key) => Value): Value {
    return this.has(key) ? (this.get(key) as Value) : this.set(key, compute(key));
  }
}
