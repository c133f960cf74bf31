// What the portable code needs of its language. host.py has the same names for Python.

const ENDLESS = Infinity;

class Lookup {
  #map = new Map();
  get(key) { return this.#map.get(key) ?? null; }
  has(key) { return this.#map.has(key); }
  set(key, value) { this.#map.set(key, value); }
  size() { return this.#map.size; }
  keys() { return this.#map.keys(); }
  values() { return this.#map.values(); }
}

function ints(count, value = 0) { return new Int32Array(count).fill(value); }
function wide_ints(count, value = 0) { return new Float64Array(count).fill(value); }
function as_ints(numbers) { return new Int32Array(numbers); }
function gathered(numbers, places) {
  const found = new Int32Array(places.length);
  for (let n = 0; n < found.length; n++) found[n] = numbers[places[n]];
  return found;
}
function new_bytes(count, value = 0) { return new Uint8Array(count).fill(value); }
function key_of(numbers) { return String.fromCharCode.apply(null, numbers); }
function times(one, other) { return Math.imul(one, other) & 0x7fffffff; }
function words_of(text) { return text.split(/\s+/).filter(Boolean); }
function compiled$(pattern, flag) { return new RegExp(pattern.replaceAll("\\w", "[\\p{L}\\p{N}_]"), `u${flag}`); }
function groups$(found) { return found && Array.from(found, (group) => group ?? ""); }
function matched(pattern, text, at = 0) {
  return groups$(Object.assign(compiled$(pattern, "y"), { lastIndex: at }).exec(text));
}
function is_match(pattern, text) { return matched(`(?:${pattern})$`, text) !== null; }
function all_matches(pattern, text) {
  return mapped$(text.matchAll(compiled$(pattern, "g")), (each) => [...groups$(each), `${each.index}`]);
}
function substituted(pattern, put, text) { return text.replace(compiled$(pattern, "g"), () => put); }
function decimal_text(text) { return String(Number(Number(text).toPrecision(15))); }
function composed_letters(text) { return text.normalize("NFC"); }
function quoted(text) { return `'${JSON.stringify(text).slice(1, -1)}'`; }
function message_of(error) { return error.message; }
function now() { return performance.now() / 1000; }
function system_random() { return crypto.getRandomValues(new Uint32Array(1))[0] >>> 1; }

// The rest stands for Python's own classes and functions.

class ValueError extends Error {}
class RuntimeError extends Error {}

function* range(start, stop, step = 1) {
  if (stop === undefined) [start, stop] = [0, start];
  for (let n = start; step > 0 ? n < stop : n > stop; n += step) yield n;
}

function* enumerate(items, count = 0) {
  for (const item of items) yield [count++, item];
}

function* zip(...sequences) {
  const lists = sequences.map(list);
  for (let n = 0; lists.every((own) => n < own.length); n++) yield lists.map((own) => own[n]);
}

function list(items) { return Array.from(items); }
function reversed(items) { return list(items).reverse(); }
function sum(items) { return list(items).reduce((total, item) => total + item, 0); }
function mapped$(items, change, test) {
  const made = [];
  for (const item of items) if (!test || test(item)) made.push(change(item));
  return made;
}
function any(items, test = Boolean) {
  for (const item of items) if (test(item)) return true;
  return false;
}
function all(items, test = Boolean) { return !any(items, (item) => !test(item)); }

function compared$(one, other) { return one < other ? -1 : one > other ? 1 : 0; }

function sorted(items, key = null) {
  if (key === null) return [...items].sort(compared$);
  const pairs = list(items).map((item) => [key(item), item]);
  pairs.sort((one, other) => compared$(one[0], other[0]));
  return pairs.map(([, item]) => item);
}

function min(items, key = (item) => item) {
  return list(items).reduce((best, item) => (key(item) < key(best) ? item : best));
}

function max(items, key = (item) => item) {
  return list(items).reduce((best, item) => (key(item) > key(best) ? item : best));
}
