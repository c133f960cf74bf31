// Times an exported module, or csTimer's, for exports.py. The job comes as JSON on stdin.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const job = JSON.parse(readFileSync(0, "utf8"));
const secondsSince = (began) => (performance.now() - began) / 1000;

async function ours() {
  const solver = await import(pathToFileURL(job.module));
  await solver.ready();
  return (state) => solver.solve(state);
}

// Its interface only scrambles, for which it draws a random state and solves that.
// The first scramble builds its tables.
async function csTimer() {
  const timer = createRequire(import.meta.url)(job.module);
  timer.setSeed("1");
  const scramble = () => timer.getScramble(job.event).trim().split(/\s+/);
  scramble();
  return scramble;
}

const began = performance.now();
const solve = await (job.event ? csTimer() : ours());
const report = { ready: secondsSince(began), answers: [], seconds: [] };
for (const state of job.states) {
  const asked = performance.now();
  report.answers.push(await solve(state));
  report.seconds.push(secondsSince(asked));
}
console.log(JSON.stringify(report));
