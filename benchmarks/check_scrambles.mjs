// The side of check_scrambles.py that cubing.js plays. It reads a job from stdin:
//   {event, count}        prints that many of its scrambles
//   {event, sequences}    prints, for each, whether it leaves the puzzle solved in any orientation
//   {event}               prints its KPuzzle definition
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const part = (name) =>
  import(pathToFileURL(join(process.argv[2], "dist", "lib", "cubing", name, "index.js")).href);
const { event, count, sequences } = JSON.parse(readFileSync(0, "utf8"));
const { eventInfo, puzzles } = await part("puzzles");
const { puzzleID } = eventInfo(event);
const puzzle = await puzzles[puzzleID].kpuzzle();

async function scrambles() {
  (await part("search")).setSearchDebug({ logPerf: false, scramblePrefetchLevel: "none" });
  const { randomScrambleForEvent } = await part("scramble");
  const found = [];
  while (found.length < count) found.push((await randomScrambleForEvent(event)).toString());
  return found;
}

// cubing.js tells a big cube's centres apart. Their colour is the one face that turns them.
function colour(orbit, piece) {
  const turns = (face) => puzzle.moveToTransformation(face).transformationData[orbit].permutation;
  const faces = /^\dx/.test(puzzleID) ? [..."URFDLB"] : [];
  return faces.find((face) => turns(face)[piece] !== piece) ?? piece;
}

function appearance(pattern) {
  const shown = ([name, { pieces, orientation }]) =>
    name.startsWith("CENTERS") ? pieces.map((piece) => colour(name, piece)) : [pieces, orientation];
  return JSON.stringify(Object.entries(pattern.patternData).map(shown));
}

function solvedAppearances() {
  const byPuzzle = {
    megaminx: ["Uv", "Fv"],
    pyraminx: ["y", "Lv"],
    clock: [],
    square1: [],
  };
  const patterns = [puzzle.defaultPattern()];
  const seen = new Set(patterns.map(appearance));
  for (const pattern of patterns) {
    for (const next of (byPuzzle[puzzleID] ?? ["x", "y"]).map((r) => pattern.applyAlg(r))) {
      if (!seen.has(appearance(next))) patterns.push(next);
      seen.add(appearance(next));
    }
  }
  if (puzzleID === "clock") seen.add(appearance(patterns[0].applyAlg("y2")));
  return seen;
}

function verdicts() {
  const solved = solvedAppearances();
  return sequences.map((moves) => solved.has(appearance(puzzle.defaultPattern().applyAlg(moves))));
}

const result = count ? await scrambles() : sequences ? verdicts() : puzzle.definition;
process.stdout.write(JSON.stringify(result), () => process.exit(0));
