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

function text$(value, what) {
  if (typeof value !== "string") throw new ValueError(`${what} has to be text`);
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
  return (await runner$()).solve_text(text$(state, "a state"), seconds);
}

async function scramble$({ seed = null, atLeast = 0, seconds = null } = {}) {
  return (await runner$()).scramble(seed, atLeast, seconds);
}

async function apply$(moves, state = null) {
  const text = text$(Array.isArray(moves) ? moves.join(" ") : moves, "a sequence of moves");
  return (await runner$()).apply(text, state === null ? null : text$(state, "a state"));
}

export { PUZZLE, OutOfTime, Unsolvable, ValueError };
export { apply$ as apply, ready$ as ready, scramble$ as scramble, solve$ as solve };
