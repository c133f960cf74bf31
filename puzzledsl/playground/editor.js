"use strict";
const byId = (id) => document.getElementById(id);

// No word is reserved, so these are only the words that usually are keywords.
const KEYWORDS = `puzzle param require let type pieces stickers orientations var goal start blocks solid
  cut wide action move oneway rotation alias regrip cost bond forbid metric only shorthand notation spell
  as solved placed oriented method stage facelets look colours pegs stack captions for in if else and or not
  legend board stacks level thin around named on of step slide take pour pushing against onto repeat`;
const keywords = new Set(KEYWORDS.split(/\s+/));
const TOKEN = /#.*|"(?:\\.|[^"\\\n])*"?|[0-9]+\.[0-9]+|[\p{L}\p{M}\p{N}_]+'*|\s+|./gu;
const MOST_COLOURED = 100000; // characters; more would make typing slow

function kindOf(token) {
  if (token[0] === "#") return "comment";
  if (token[0] === '"') return "quoted";
  if (/^[0-9.]*[0-9]$/.test(token)) return "number";
  return keywords.has(token) ? "keyword" : "";
}

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

class Editor {
  constructor(onChange) {
    this.area = byId("text");
    this.fault = null; // where it is in the text
    this.area.oninput = () => {
      this.fault = null;
      this.colour();
      onChange();
    };
    this.area.onscroll = () => byId("coloured").scrollTo(this.area.scrollLeft, this.area.scrollTop);
    byId("fault").onclick = () => {
      this.area.setSelectionRange(this.fault, this.fault);
      byId("coloured").querySelector("mark")?.scrollIntoView({ block: "center", inline: "nearest" });
      this.area.scrollTo(byId("coloured").scrollLeft, byId("coloured").scrollTop);
      this.area.focus();
    };
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.area.scrollTo(0, 0);
    this.blame(null);
  }

  blame(problem) {
    this.fault = null;
    if (problem?.line) {
      const lines = this.text.split("\n");
      const before = [...(lines[problem.line - 1] ?? "")].slice(0, problem.column - 1).join("");
      this.fault = [...lines.slice(0, problem.line - 1), before].join("\n").length;
    }
    const place = problem?.line ? `Line ${problem.line}, column ${problem.column}: ` : "";
    Object.assign(byId("fault"), { hidden: !problem, textContent: place + (problem?.error ?? "") });
    this.colour();
  }

  colour() {
    const text = this.text + " \n";
    const parts = document.createDocumentFragment();
    let end = 0;
    for (const { 0: token, index } of text.slice(0, MOST_COLOURED).matchAll(TOKEN)) {
      end = index + token.length;
      const isFault = this.fault !== null && index <= this.fault && this.fault < end;
      const className = kindOf(token);
      parts.append(isFault || className ? element(isFault ? "mark" : "span", token, { className }) : token);
    }
    byId("coloured").replaceChildren(parts, text.slice(end));
    this.area.onscroll();
  }
}
