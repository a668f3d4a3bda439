/**
 * Where a notebook's variables live. They are globals, which V8 reads fastest. A name that JavaScript or Node already
 * uses, such as `setTimeout` or `Map`, goes to an object of its own, so that the kernel and the library keep theirs.
 */

const RESERVED = new Set([globalThis, Object.prototype].flatMap((holder) => Object.getOwnPropertyNames(holder)));

export const shadows = Object.create(null) as object;

export const isShadow = (name: string): boolean => RESERVED.has(name);

const holderOf = (name: string): object => (isShadow(name) ? shadows : globalThis);

export function setVariable(name: string, value: unknown): void {
  // V8 treats a new global as a constant until it changes.
  Reflect.deleteProperty(holderOf(name), name);
  Object.defineProperty(holderOf(name), name, { value, writable: true, configurable: true, enumerable: true });
}

/** An imported name follows the module's own variable. */
export function bindVariable(name: string, get: () => unknown): void {
  Object.defineProperty(holderOf(name), name, { get, configurable: true, enumerable: true });
}

/**
 * Makes `names` assignable. Until then each keeps its earlier value; with none, reading it is an error as in a module,
 * unless it is one of the `vars`. The returned function ends the cell, and lists the names that a failure takes back.
 */
export function declareVariables(names: string[], vars: string[]): (failed: boolean) => string[] {
  const unset = new Map<string, { earlier: PropertyDescriptor | undefined; value: unknown }>();
  for (const name of names) {
    const holder = holderOf(name);
    const earlier = Object.getOwnPropertyDescriptor(holder, name);
    const value = Reflect.get(holder, name) as unknown;
    unset.set(name, { earlier, value });
    Object.defineProperty(holder, name, {
      configurable: true,
      get() {
        if (earlier || vars.includes(name)) return value;
        throw new ReferenceError(`Cannot access '${name}' before initialization`);
      },
      set(first: unknown) {
        unset.delete(name);
        setVariable(name, first);
      },
    });
  }
  return (failed) => {
    for (const [name, { earlier, value }] of unset) {
      if (!failed) setVariable(name, value);
      else if (earlier) Object.defineProperty(holderOf(name), name, earlier);
      else Reflect.deleteProperty(holderOf(name), name);
    }
    return failed ? [...unset.keys()] : [];
  };
}
