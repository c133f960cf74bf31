
"use strict";
const byId = (id) => document.getElementById(id);
const film = JSON.parse(byId("film").textContent);
const paths = [...document.querySelectorAll("#picture path:not(.ring)")];
const captions = [...document.querySelectorAll("#picture text")];
const rings = [...document.querySelectorAll("#picture .ring")];
const sections = [...document.querySelectorAll("#steps section")];
const last = film.moves.length;

// A change is a shape's number and its new look. Its old look is noted on the way forward.
const looks = film.start.slice();
const undo = [];
const shown = [];
let position = 0;
let timer = null;

const chips = [];
const stepOf = [];
sections.forEach((section, step) => {
  for (let n = 0; n < film.lengths[step]; n++) {
    const chip = document.createElement("span");
    const number = chips.push(chip);
    chip.textContent = film.names[film.moves[number - 1]];
    chip.onclick = () => jump(number);
    section.lastElementChild.append(chip, " ");
    stepOf.push(step);
  }
});

function apply(changes) {
  const before = [];
  for (let i = 0; i < changes.length; i += 2) {
    before.push(changes[i], looks[changes[i]]);
    looks[changes[i]] = changes[i + 1];
  }
  return before;
}

function paint() {
  let marked = "";
  looks.forEach((look, shape) => {
    const [outline, fill, caption, x, y, size, ink, , mark] = wordsOf(look);
    if (mark) marked += outline;
    if (shown[shape] === look) return;
    shown[shape] = look;
    paths[shape].setAttribute("d", outline);
    paths[shape].setAttribute("fill", fill);
    captions[shape].textContent = caption;
    for (const [name, value] of Object.entries({ x, y, "font-size": size, fill: ink })) {
      captions[shape].setAttribute(name, value);
    }
  });
  for (const ring of rings) ring.setAttribute("d", marked);
}

function describe() {
  for (const old of document.querySelectorAll(".current")) old.classList.remove("current");
  const chip = chips[position - 1];
  const step = stepOf[Math.max(position - 1, 0)];
  sections[step]?.classList.add("current");
  chip?.classList.add("current");
  const list = byId("steps");
  const top = chip ? chip.offsetTop : 0;
  if (top < list.scrollTop + 40 || top > list.scrollTop + list.clientHeight - 60) {
    list.scrollTop = top - list.clientHeight / 3;
  }
  const parts = [chip ? `Move ${position} of ${last}: ${chip.textContent}` : "Start"];
  if (position === last) parts.push("Solved");
  byId("status").textContent = parts.join(" · ");
  byId("position").value = position;
  for (const id of ["first", "back"]) byId(id).setAttribute("aria-disabled", position === 0);
  for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", position === last);
}

const wordsOf = (look) => film.looks[look].map((n) => film.words[n]);
const flights = [];

// Copies of the pieces that one move has carried fly over the picture, from where they were.
function fly(move, isForward, looksBefore) {
  const origins = new Map();
  for (let i = 0; i < film.changes[move].length; i += 2) {
    origins.set(film.changes[move][i], film.changes[move][i]);
  }
  const journeys = film.journeys[film.carries[move]];
  for (let i = 0; i < journeys.length; i += 2) {
    origins.set(journeys[i + !isForward], journeys[i + isForward]);
  }
  const timing = { duration: Math.min(350, 700 / byId("speed").value), easing: "ease-in-out" };
  for (const [shape, origin] of origins) {
    const [, , , x, y, , , kind] = wordsOf(looks[shape]);
    const [, , , oldX, oldY] = wordsOf(looksBefore[origin]);
    if (kind === "gap" || (x === oldX && y === oldY)) continue;
    const real = [paths[shape], captions[shape]];
    for (const part of real) flights.push(part.animate({ opacity: [0, 0] }, timing));
    if (kind !== "sticker" && kind !== "disk") continue;
    const ghost = document.createElementNS(paths[shape].namespaceURI, "g");
    ghost.append(...real.map((part) => part.cloneNode(true)));
    rings[0].parentNode.append(ghost);
    const start = `translate(${oldX - x}px, ${oldY - y}px)`;
    const flight = ghost.animate({ transform: [start, "none"] }, timing);
    flight.onfinish = () => ghost.remove();
    flights.push(flight);
  }
}

function land() {
  for (const flight of flights.splice(0)) flight.cancel();
  for (const ghost of document.querySelectorAll("#picture g")) ghost.remove();
}

function seek(wanted) {
  const target = Math.max(0, Math.min(last, wanted));
  const [from, looksBefore] = [position, looks.slice()];
  land();
  for (; position < target; position++) undo.push(apply(film.changes[position]));
  for (; position > target; position--) apply(undo.pop());
  paint();
  describe();
  if (Math.abs(target - from) === 1 && !matchMedia("(prefers-reduced-motion)").matches) {
    fly(Math.min(from, target), target > from, looksBefore);
  }
}

function setPlaying(playing) {
  clearTimeout(timer);
  timer = playing ? setTimeout(advance, 1000 / byId("speed").value) : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  byId("status").setAttribute("aria-live", playing ? "off" : "polite");
}

function advance() {
  seek(position + 1);
  setPlaying(position < last);
}

function jump(target) {
  setPlaying(false);
  seek(target);
}

function toggle() {
  if (timer === null && position === last) seek(0);
  setPlaying(timer === null && last > 0);
}

const ends = [0];
for (const length of film.lengths) ends.push(ends.at(-1) + length);
const actions = {
  first: () => jump(0),
  back: () => jump(position - 1),
  play: toggle,
  next: () => jump(position + 1),
  last: () => jump(last),
};
const keys = {
  Home: actions.first,
  ArrowLeft: actions.back,
  " ": toggle,
  ArrowRight: actions.next,
  End: actions.last,
  PageUp: () => jump(ends.findLast((end) => end < position) ?? 0),
  PageDown: () => jump(ends.find((end) => end > position) ?? last),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
byId("position").oninput = (event) => jump(Number(event.target.value));
document.onkeydown = (event) => {
  const ownKey = event.target.matches(event.key === " " ? "button, select" : "select");
  if (ownKey || event.altKey || event.ctrlKey || event.metaKey || !(event.key in keys)) return;
  event.preventDefault();
  keys[event.key]();
};
seek(0);
