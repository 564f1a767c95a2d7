import { inspect } from 'node:util';

/** Calls `listener` when one of these fields is first read or printed. They are plain fields again from then on. */
export function onFirstRead(target: object, keys: readonly string[], listener: () => void): void {
  const fields = keys.map((key) => {
    const enumerable = Object.prototype.propertyIsEnumerable.call(target, key);
    return { key, value: Reflect.get(target, key) as unknown, enumerable };
  });
  const restore = (): object => {
    Reflect.deleteProperty(target, inspect.custom);
    for (const { key, value, enumerable } of fields)
      Reflect.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
    listener();
    return target;
  };
  for (const { key, value, enumerable } of fields) {
    const get = (): unknown => restore() && value;
    const set = (other: unknown): boolean => Reflect.set(restore(), key, other);
    Reflect.defineProperty(target, key, { get, set, enumerable, configurable: true });
  }
  if (!(inspect.custom in target))
    Reflect.defineProperty(target, inspect.custom, { value: restore, configurable: true });
}
