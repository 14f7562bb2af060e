// A solid's faces: their colours, their list, and picking one.

const KIND_COLOURS = {
  plane: [176, 190, 201],
  cylinder: [72, 158, 218],
  cone: [88, 186, 138],
  sphere: [232, 214, 96],
  torus: [164, 128, 214],
  spline: [226, 142, 170],
};
const ERROR_COLOURS = [[232, 242, 244], [132, 196, 200], [58, 124, 176], [74, 36, 120]];
const UNMEASURED_COLOUR = [150, 150, 150];
const PICKED_COLOUR = 0xff9500;
const OPEN_EDGE_COLOUR = 0xe0182d;

// A round number that no face's error exceeds.
function errorRange(faces) {
  const worst = faces.reduce((most, face) => Math.max(most, face.error), 0) || 1;
  const step = roundStep(worst, 10);
  return step * Math.ceil(worst / step);
}

// One for each face; null where the vertices bring their own.
function faceColours(faces, colouring) {
  if (colouring === "deviation") return null;
  if (colouring === "kind") return faces.map((face) => KIND_COLOURS[face.kind]);
  const range = errorRange(faces);
  return faces.map((face) => (face.points > 0 ? scaleColour(ERROR_COLOURS, face.error / range) : UNMEASURED_COLOUR));
}

// All the faces are one mesh, in their order, so that their number costs no time.
class SolidLayer {
  constructor(positions, member, unpack, zebra) {
    this.vertexFaces = unpack(member.vertexFaces);
    this.triangles = unpack(member.triangles);
    const tints = [unpack(member.vertexDeviations), member.range];
    this.mesh = faceMesh(positions, unpack(member.normals), this.triangles, ...tints, zebra);
    this.deviationColours = this.mesh.geometry.attributes.color.array.slice();
    // The picked face shines through whatever hides it.
    const outline = geometryOf(positions);
    outline.setIndex(this.mesh.geometry.index);
    outline.setDrawRange(0, 0);
    const look = { color: PICKED_COLOUR, opacity: 0.3, transparent: true, depthTest: false, side: THREE.DoubleSide };
    this.glow = new THREE.Mesh(outline, new THREE.MeshBasicMaterial(look));
    this.group = new THREE.Group().add(this.mesh, this.glow, hairlines(unpack(member.edges), 0x17242f, 0.9));
    if (member.openEdges.count === 0) return;
    const rim = new THREE.LineSegments2(
      new THREE.LineSegmentsGeometry().setPositions(unpack(member.openEdges)),
      new THREE.LineMaterial({ color: OPEN_EDGE_COLOUR, linewidth: 3, depthTest: false }),
    );
    rim.renderOrder = 1;
    rim.onBeforeRender = (renderer) => renderer.getSize(rim.material.resolution);
    this.group.add(rim);
  }

  // `colours` come from faceColours, and `picked` is a face or -1.
  paint(colours, picked) {
    const attribute = this.mesh.geometry.attributes.color;
    const marked = new THREE.Color(PICKED_COLOUR).toArray().map((share) => 255 * share);
    attribute.array.set(this.deviationColours);
    this.vertexFaces.forEach((face, vertex) => {
      if (colours) attribute.array.set(face === picked ? marked : colours[face], 3 * vertex);
    });
    attribute.needsUpdate = true;
    const own = (vertex) => this.vertexFaces[vertex] === picked;
    const first = this.triangles.findIndex(own);
    const count = this.triangles.reduce((sum, vertex) => sum + own(vertex), 0);
    this.glow.geometry.setDrawRange(Math.max(first, 0), count);
  }

  // The face that the camera sees at a place of the canvas, or -1.
  faceAt(place, camera) {
    const ray = new THREE.Raycaster();
    ray.setFromCamera(place, camera);
    const [hit] = this.group.visible ? ray.intersectObject(this.mesh) : [];
    return hit ? this.vertexFaces[hit.face.a] : -1;
  }
}

function appendSwatch(parent, colour, text) {
  append(parent, "span", { class: "swatch" }).style.background = colour;
  parent.append(text);
}

// `viewer` may be null. `state.colouring` is changed here, after which `showLegend` is called.
class FaceList {
  constructor(viewer, state, showLegend) {
    Object.assign(this, { viewer, state, faces: [], picked: -1 });
    document.querySelector("main").classList.add("solid");
    byId("faces-card").hidden = false;
    byId("face-error").textContent = objectiveLabel("error");
    for (const name of ["kind", "error", ...(scene.points ? ["deviation"] : [])]) {
      append(byId("colourings"), "button", { type: "button", id: `colour-${name}` }, name).onclick = () => {
        state.colouring = name;
        showLegend();
        this.refresh();
      };
    }
    addEventListener("keydown", (event) => event.key === "Escape" && this.pick(-1));
    if (viewer) this.listenToClicks(viewer.canvas);
  }

  listenToClicks(canvas) {
    const SLIP = 4; // In pixels. A pointer that moves farther is turning the view.
    let pressed = null;
    canvas.addEventListener("pointerdown", (event) => (pressed = event));
    canvas.addEventListener("pointerup", (event) => {
      if (!pressed || event.button !== 0) return;
      if (Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > SLIP) return;
      this.pick(this.viewer.solid.faceAt(this.viewer.placeOf(event), this.viewer.camera));
    });
  }

  show(faces) {
    Object.assign(this, { faces, picked: -1 });
    byId("faces").replaceChildren();
    faces.forEach((face, index) => {
      const row = append(byId("faces"), "tr", { tabindex: 0, "data-face": index });
      appendSwatch(append(row, "td"), `rgb(${KIND_COLOURS[face.kind]})`, `${index} ${face.kind}`);
      append(row, "td", {}, face.dimensions);
      append(row, "td", {}, formatNumber(face.points > 0 ? face.error : null));
      row.onclick = () => this.pick(index === this.picked ? -1 : index);
      row.onkeydown = (event) => event.key === "Enter" && row.click();
    });
    this.refresh();
  }

  pick(index) {
    this.picked = index;
    byId("faces").children[index]?.scrollIntoView({ block: "nearest" });
    this.refresh();
  }

  refresh() {
    const { faces, picked, state } = this;
    [...byId("faces").children].forEach((row, index) => row.setAttribute("aria-current", index === picked));
    for (const button of byId("colourings").children) {
      button.setAttribute("aria-pressed", button.textContent === state.colouring);
    }
    this.showKey();
    const face = faces[picked];
    byId("picked").hidden = !face;
    if (face) {
      const errors = `, RMS error ${formatNumber(face.error)}, largest ${formatNumber(face.maxError)}`;
      byId("picked").textContent = `Face ${picked}, ${face.kind}: ${face.dimensions}\n` +
        `${formatCount(face.points)} points${face.points > 0 ? errors : ""}`;
    }
    this.viewer?.solid.paint(faceColours(faces, state.colouring), picked);
    this.viewer?.redraw();
  }

  showKey() {
    const key = byId("kinds");
    key.replaceChildren();
    for (const [kind, colour] of this.state.colouring === "kind" ? Object.entries(KIND_COLOURS) : []) {
      const count = this.faces.filter((face) => face.kind === kind).length;
      if (count > 0) appendSwatch(append(key, "li"), `rgb(${colour})`, `${kind} (${count})`);
    }
    if (scene.members[this.state.member].openEdges.count > 0) {
      appendSwatch(append(key, "li"), `#${OPEN_EDGE_COLOUR.toString(16)}`, "open edge");
    }
    key.hidden = key.children.length === 0;
  }
}
