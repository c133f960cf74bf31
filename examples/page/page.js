import { draw } from "./net.js";

const MOVES = [..."UDRLFB"].flatMap((face) => [face, `${face}'`, `${face}2`]);

const byId = (id) => document.getElementById(id);
const say = (text) => (byId("status").textContent = text);
const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
worker.onerror = () => say("The solver is missing. Run: puzzledsl export cube3 -o cube3.js");

let solved, state;
let plan = null; // The rest of a solution, for as long as the player follows it.
let pending = Promise.resolve();

// Calls one of the exported module's functions.
function ask(...request) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage(request, [port2]);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.value));
  });
}

// Each action waits for the earlier ones, so that it sees the state that they leave.
function inTurn(action) {
  return () => (pending = pending.then(action).catch((error) => say(error.message)));
}

function show(hint = null) {
  draw(byId("cube"), state);
  for (const button of byId("moves").children) {
    button.classList.toggle("hinted", button.textContent === hint);
  }
  if (state === solved) say("Solved.");
  else if (hint) say(`Play ${hint}. This way has ${plan.length} to go.`);
  else say("Your move.");
}

async function start() {
  solved = state = await ask("apply", []);
  show();
}

async function scramble() {
  say("Scrambling…");
  const moves = await ask("scramble", { atLeast: 2, goal: byId("goal").value || undefined });
  byId("scrambled").textContent = moves.join(" ");
  [state, plan] = [await ask("apply", moves), null];
  show();
}

// A new search after each move might never end at the goal, since its answers need not be shortest.
async function hint() {
  say("Thinking…");
  plan ??= await ask("solve", state, { seconds: 0.3 });
  show(plan[0]);
}

async function play(move) {
  state = await ask("apply", [move], state);
  plan = move === plan?.[0] ? plan.slice(1) : null;
  show();
}

for (const move of MOVES) {
  const button = byId("moves").appendChild(document.createElement("button"));
  button.textContent = move;
  button.onclick = inTurn(() => play(move));
}
byId("scramble").onclick = inTurn(scramble);
byId("hint").onclick = inTurn(hint);
inTurn(start)();
