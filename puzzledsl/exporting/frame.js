// A solver from `puzzledsl export`: an ES module without dependencies.

const PUZZLE = @NAME@;

@CODE@

const CLASSES = { @CLASSES@ };
const DATA = @DATA@;

async function unpacked() {
  const deflated = Uint8Array.from(atob(DATA), (sign) => sign.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const arrays = bytes.subarray(bytes.indexOf(0) + 1);
  const made = [];
  function revived(plain) {
    if (plain === null || typeof plain !== "object") return plain;
    if (Array.isArray(plain)) return plain.map(revived);
    if (plain.bytes) return arrays.subarray(...plain.bytes);
    if (!plain.new) return made[plain.same];
    const [name, ...fields] = revived(plain.new);
    made.push(new CLASSES[name](...fields));
    return made.at(-1);
  }
  return revived(JSON.parse(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)))));
}

let preparing;

function runner$() {
  return (preparing ??= unpacked().then((solver) => new Runner(solver)));
}

function stateText$(state, isEntry = false) {
  if (Array.isArray(state) || ArrayBuffer.isView(state)) {
    return `[${Array.from(state, (entry) => stateText$(entry, true)).join(" ")}]`;
  }
  if (isEntry && (Number.isInteger(state) || typeof state === "boolean")) return String(+state);
  if (typeof state !== "string") throw new ValueError("a state has to be text or a list");
  return state;
}

function number$(value, name) {
  if (value !== null && typeof value !== "number") throw new ValueError(`${name} has to be a number`);
  return value;
}

// A bundler may rename the classes, so each error's name is spelled out.
for (const [name, kind] of Object.entries({ ValueError, Unsolvable, OutOfTime })) {
  kind.prototype.name = name;
}

async function ready$() {
  await runner$();
}

async function solve$(state, { seconds = null } = {}) {
  return (await runner$()).solve_text(stateText$(state), number$(seconds, "seconds"));
}

async function scramble$({ seed = null, atLeast, seconds = null, goal = null, notation = null } = {}) {
  const given = [number$(seed, "seed"), number$(atLeast ?? 0, "atLeast"), number$(seconds, "seconds")];
  return (await runner$()).scramble(...given, goal, notation);
}

async function apply$(moves, state = null) {
  const text = Array.isArray(moves) ? moves.join(" ") : moves;
  if (typeof text !== "string") throw new ValueError("the moves have to be text or a list of names");
  return (await runner$()).apply(text, state === null ? null : stateText$(state));
}

export { PUZZLE, OutOfTime, Unsolvable, ValueError };
export { apply$ as apply, ready$ as ready, scramble$ as scramble, solve$ as solve };
