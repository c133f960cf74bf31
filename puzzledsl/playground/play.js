
const token = new URLSearchParams(location.search).get("token");
const TYPING_PAUSE = 300; // milliseconds

let puzzle = null; // the last text that was valid, with its name and moves
let view = null; // the state on show
let earlier = []; // views, for undoing
let painting = null; // the brushes, the chosen one, and that of each shape
let opened = ""; // the text as it was opened or downloaded
let picturing = Promise.resolve();
let counting = null;
let working = null;
let pause = null;

function post(path, body, signal) {
  const headers = { "Content-Type": "application/json", "X-Token": token };
  return fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal });
}

// Gives all the task's events merged, or null if it was cancelled. Aborting it stops its process.
async function task(name, fields, { signal, onEvent } = {}) {
  const result = {};
  try {
    const response = await post(`/task/${name}`, { text: puzzle?.text, state: view?.state, ...fields }, signal);
    if (!response.ok) return { error: `The server refused this (${response.status}).` };
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", part; !(part = await reader.read()).done; ) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const event of lines.filter(Boolean).map((line) => JSON.parse(line))) {
        Object.assign(result, event);
        onEvent?.(event);
      }
    }
  } catch {
    if (!signal?.aborted) return { error: "The server does not answer. Is `puzzledsl play` still running?" };
  }
  return signal?.aborted ? null : result;
}

// Changes of the picture build on each other, so they take turns.
function inTurn(action) {
  picturing = picturing.then(action).catch(reportError);
}

function say(text, isProblem = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("problem", isProblem);
}

const outlines = () => [...byId("picture").querySelectorAll("path:not(.ring)")];

function show(next, { remember = true } = {}) {
  if (next.state !== view?.state) {
    if (view && remember) earlier.push(view);
    working?.abort();
    byId("result").hidden = byId("player").hidden = true;
  }
  view = next;
  byId("picture").innerHTML = view.svg; // drawn by the server, which escapes every name
  byId("state").value = view.state;
  [...byId("moves").children].forEach((button, n) => (button.disabled = !view.legal[n]));
  byId("undo").disabled = !earlier.length;
  say(view.solved ? "Solved" : "");
  if (painting) showPaint();
}

// The text

async function check() {
  const text = editor.text;
  const isAtStart = !earlier.length;
  const found = await task("check", { text, state: isAtStart ? null : view.state });
  if (text !== editor.text) return;
  editor.blame(found.error ? found : null);
  byId("playing").classList.toggle("stale", Boolean(found.error));
  if (found.error || text === puzzle?.text) return;
  puzzle = { text, ...found };
  working?.abort();
  stopPainting();
  byId("name").textContent = puzzle.name;
  document.title = `${puzzle.name} · puzzledsl`;
  byId("moves").replaceChildren(...puzzle.moves.map(moveButton));
  earlier = isAtStart ? [] : [(await task("play", { state: null })).view].filter(Boolean);
  view = null;
  show(found.view);
  count();
}

async function count() {
  counting?.abort();
  counting = new AbortController();
  byId("count").textContent = "counting its states…";
  const found = await task("count", {}, counting);
  if (!found) return;
  const digits = found.states?.replaceAll(",", "") ?? "";
  const rounded = `${(digits.slice(0, 4) / 1000).toFixed(2)} × 10^${digits.length - 1}`;
  const states = `${digits.length > 21 ? rounded : found.states} ${digits === "1" ? "state" : "states"}`;
  byId("count").textContent = found.error ?? (digits ? states : "too many states to count");
  byId("count").title = found.states ?? "";
}

async function openText(name) {
  const found = await (await post("/open", { name })).json();
  byId("bundled").replaceChildren(byId("bundled").firstChild, ...found.bundled.map((each) => element("option", each)));
  editor.text = found.text;
  opened = editor.text;
  earlier = [];
  puzzle = null;
  await check();
}

function download() {
  const href = URL.createObjectURL(new Blob([editor.text], { type: "text/plain" }));
  element("a", "", { href, download: `${puzzle?.name ?? "my"}.puzzle` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  opened = editor.text;
}

// Moves

function moveButton({ name, key }) {
  const button = element("button", name, { onclick: () => play({ moves: name }) });
  if (key) button.append(element("kbd", key === key.toLowerCase() ? key : `⇧${key.toLowerCase()}`));
  return button;
}

function play(fields, onSuccess) {
  inTurn(async () => {
    if (!puzzle) return;
    const found = await task("play", fields);
    if (found.error) return say(found.error, true);
    stopPainting();
    show(found.view);
    onSuccess?.();
  });
}

function undo() {
  inTurn(() => {
    stopPainting();
    if (earlier.length) show(earlier.pop(), { remember: false });
  });
}

// Painting

async function startPainting() {
  const found = await task("brushes", {});
  if (found.error) return say(found.error, true);
  painting = { ...found, chosen: 0, isValid: true };
  const buttons = found.brushes.map((brush, number) => {
    const button = element("button", brush.name, { onclick: () => chooseBrush(number) });
    Object.assign(button.style, { background: brush.fill, color: brush.ink });
    return button;
  });
  byId("brushes").replaceChildren(...buttons);
  chooseBrush(0);
  showMode();
  showPaint();
  say("Choose a colour, and click the stickers that have it on your puzzle.");
}

function stopPainting() {
  if (!painting) return;
  painting = null;
  showMode();
  show(view);
}

function showMode() {
  byId("playing").classList.toggle("painting", Boolean(painting));
  byId("paint").setAttribute("aria-pressed", Boolean(painting));
  byId("brushes").hidden = !painting;
  byId("moves").hidden = Boolean(painting);
  byId("solve").disabled = painting?.isValid === false;
}

function chooseBrush(number) {
  painting.chosen = number;
  [...byId("brushes").children].forEach((button, n) => button.setAttribute("aria-pressed", n === number));
}

function showPaint(wrong = []) {
  const [paths, captions] = [outlines(), byId("picture").querySelectorAll("text")];
  for (const [shape, number] of Object.entries(painting.painted)) {
    const brush = painting.brushes[number];
    paths[shape].classList.add("paintable");
    paths[shape].setAttribute("fill", brush.fill);
    captions[shape].setAttribute("fill", brush.ink);
    captions[shape].textContent = brush.caption;
  }
  const ringed = wrong.map((shape) => paths[shape].getAttribute("d")).join("");
  for (const ring of byId("picture").querySelectorAll(".ring")) ring.setAttribute("d", ringed);
}

function paint(shape) {
  if (!(shape in painting.painted)) return;
  const own = painting;
  const stroke = (own.strokes = (own.strokes ?? 0) + 1);
  const isLatest = () => painting === own && own.strokes === stroke;
  own.painted[shape] = own.chosen;
  working?.abort();
  showPaint();
  inTurn(async () => {
    const found = isLatest() && (await task("paint", { painted: own.painted }));
    if (!isLatest()) return;
    own.isValid = !found.error;
    showMode();
    if (found.error) {
      showPaint(found.shapes);
      return say(found.error, true);
    }
    show(found.view);
    verify();
  });
}

// Work that can be cancelled

async function work(name, fields, onEvent) {
  working?.abort();
  const own = (working = new AbortController());
  const report = (event) => {
    if (event.doing) byId("doing").textContent = event.doing;
    if (event.doing && event.share === null) byId("share").removeAttribute("value");
    else if (event.doing) byId("share").value = event.share;
    onEvent?.(event);
  };
  report({ doing: "starting", share: null });
  byId("working").hidden = false;
  const found = await task(name, fields, { signal: own.signal, onEvent: report });
  if (working === own) [byId("working").hidden, working] = [true, null];
  if (found?.error) say((found.unsolvable ? "This cannot be solved: " : "") + found.error, true);
  return found;
}

async function verify() {
  if (view.solved) return;
  const found = await work("verify", {});
  if (found && !found.error) say("No fault was found in this state.");
}

async function scramble() {
  const found = await work("scramble", {});
  if (!found?.view) return;
  stopPainting();
  show(found.view);
}

async function solve() {
  const [start, lengths] = [view, []];
  let page = null;
  const showPlayer = () => {
    if (page && byId("player").srcdoc !== page) byId("player").srcdoc = page;
    byId("player").hidden = !page;
  };
  byId("step").onclick = () => {
    working?.abort(); // or a later answer would take the place of the one being played
    showPlayer();
    byId("player").scrollIntoView();
    byId("player").focus();
  };
  say("");
  await work("solve", { seconds: Number(byId("seconds").value) }, (event) => {
    if (!("answer" in event)) return;
    if (lengths.at(-1) !== event.length) lengths.push(event.length);
    const cost = event.cost === event.length ? "" : ` at a cost of ${event.cost}`;
    const proof = event.optimal ? (cost ? ", proved cheapest" : ", proved shortest") : "";
    byId("verdict").textContent = `${lengths.slice(-8).join(" → ")} ${event.length === 1 ? "move" : "moves"}${cost}${proof}`;
    byId("answer").textContent = event.answer;
    byId("result").hidden = false;
    page = event.page;
    byId("step").hidden = !page;
  });
  if (view.state === start.state && lengths.length) showPlayer();
}

const editor = new Editor(() => {
  clearTimeout(pause);
  pause = setTimeout(() => inTurn(check), TYPING_PAUSE);
});
const whenReady = (action) => () => inTurn(() => void (puzzle && action()));
const actions = {
  download,
  undo,
  reset: () => play({ state: null }),
  scramble: whenReady(scramble),
  solve: whenReady(solve),
  paint: () => inTurn(() => puzzle && (painting ? stopPainting() : startPainting())),
  cancel: () => {
    working?.abort();
    say("Cancelled");
  },
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
// Not on a click, which is lost if the picture is drawn again between the press and the release.
byId("picture").onpointerdown = (event) => painting && paint(outlines().indexOf(event.target));
byId("bundled").onchange = ({ target }) => {
  const name = target.value;
  target.value = "";
  if (editor.text === opened || confirm("Replace the text that you have changed?")) inTurn(() => openText(name));
};
byId("typed").onkeydown = ({ key, target }) => {
  if (key === "Enter") play({ moves: target.value }, () => (target.value = ""));
};
byId("state").onchange = ({ target }) => play({ state: target.value }, verify);
document.onkeydown = (event) => {
  if (event.target.matches("input, textarea, select") || event.altKey || !puzzle) return;
  const isCommand = event.ctrlKey || event.metaKey;
  const move = puzzle.moves.find((each) => each.key === event.key);
  if (isCommand ? event.key === "z" : event.key === "Backspace") undo();
  else if (move && !isCommand && !painting) play({ moves: move.name });
  else return;
  event.preventDefault();
};
window.onbeforeunload = (event) => void (editor.text !== opened && event.preventDefault());
inTurn(() => openText(null));
