// Draws a state of cube3 as an unfolded cube.

// A state has a label for each of these slots. A name lists the faces of the slot's stickers.
const SLOTS = "URF UFL ULB UBR DFR DLF DBL DRB UR UF UL UB DR DF DL DB FR FL BL BR".split(" ");
const FACES = {
  U: "ULB UB UBR UL U UR UFL UF URF",
  L: "ULB UL UFL BL L FL DBL DL DLF",
  F: "UFL UF URF FL F FR DLF DF DFR",
  R: "URF UR UBR FR R BR DFR DR DRB",
  B: "UBR UB ULB BR B BL DRB DB DBL",
  D: "DLF DF DFR DL D DR DBL DB DRB",
};

export function draw(element, state) {
  const labels = state.split(" ");
  element.replaceChildren(...Object.keys(FACES).map((face) => faceOf(face, labels)));
}

function faceOf(face, labels) {
  const grid = document.createElement("div");
  grid.className = "face";
  grid.style.gridArea = face;
  for (const slot of FACES[face].split(" ")) {
    const sticker = grid.appendChild(document.createElement("div"));
    sticker.className = slot === face ? face : colourOf(face, slot, labels);
    sticker.textContent = slot === face ? face : "";
  }
  return grid;
}

// In the label DFR+2, the piece DFR has its stickers two places further round the slot.
function colourOf(face, slot, labels) {
  const [piece, twist = 0] = labels[SLOTS.indexOf(slot)].split("+");
  return piece.at(slot.indexOf(face) - twist);
}
