// Fills the page, and keeps it in step with the chosen member.

const FORMATS = job.isSurface
  ? ["step", "iges", "stl", "obj", "ply"]
  : [...(job.dimension <= 3 ? ["step", "iges", "dxf"] : []), ...(job.dimension === 2 ? ["svg"] : []), "csv"];

const state = {
  member: job.chosen,
  format: FORMATS[0],
  colouring: "kind", // Of a solid's faces.
  axes: [...new Set([...job.objectives, "error", "size"])].slice(0, 2),
  shown: { spline: true, points: !job.isSolid, outliers: true, net: false, comb: false, zebra: false },
};

function shellWord(path) {
  if (path.startsWith("-")) path = `./${path}`;
  return /^[\w./+,:=-]+$/.test(path) ? path : `'${path.replace(/'/g, "'\\''")}'`;
}

function showCommand() {
  const stem = job.source.split("/").pop().replace(/(\.\w+)?(\.gz)?$/, "").replace(/^-?$/, "points");
  const output = shellWord(`${stem}.fit.${state.format}`);
  const result = job.resultPath ? shellWord(job.resultPath) : "RESULT.json";
  byId("command").replaceChildren("skerry export");
  // The report may have been given a unit that the result does not record.
  const units = job.exportUnit ? [`--units ${job.exportUnit}`] : [];
  for (const argument of [result, `--pick ${state.member}`, ...units, `-o ${output}`]) {
    byId("command").append(" ");
    append(byId("command"), "span", {}, argument);
  }
  byId("command").title = job.resultPath ? "" : "Fit with -o RESULT.json as well, to keep the result.";
  byId("copy").textContent = "Copy";
  for (const button of byId("formats").children) {
    button.setAttribute("aria-pressed", button.textContent === state.format);
  }
}

function showSummary() {
  const member = job.front[state.member];
  byId("member-name").textContent = `Member ${state.member}`;
  byId("member-shape").textContent = member.shape;
  byId("badge").hidden = state.member !== job.recommended;
  byId("metrics").replaceChildren();
  for (const [name, value] of member.metrics) {
    const tile = append(byId("metrics"), "div");
    append(tile, "dt", {}, OBJECTIVES[name].label);
    append(append(tile, "dd", {}, formatNumber(value)), "small", {}, objectiveUnit(name));
  }
}

function showLegend() {
  const { range } = scene.members[state.member];
  const unit = scene.axisScales.length > 0 ? "as a share of each axis" : `in ${job.unit || "the file's units"}`;
  const byFace = job.isSolid && state.colouring === "error";
  const [title, colours, end, sided] = byFace
    ? ["RMS error", ERROR_COLOURS, errorRange(job.front[state.member].faces), false]
    : ["Deviation", job.colours, range, job.sided];
  byId("legend").hidden = !byFace && (!scene.points || (job.isSolid && state.colouring === "kind" && !state.shown.points));
  byId("legend-title").textContent = `${title}, ${unit}`;
  byId("legend-bar").style.background = `linear-gradient(90deg, ${colours.map((rgb) => `rgb(${rgb})`)})`;
  byId("legend-ticks").replaceChildren();
  for (const tick of sided ? [-end, 0, end] : [0, end / 2, end]) {
    append(byId("legend-ticks"), "span", {}, (sided && tick > 0 ? "+" : "") + formatNumber(tick));
  }
}

function showJob() {
  const source = job.source === "-" ? "standard input" : job.source;
  document.title = `${source} · Skerry`;
  byId("source").textContent = source;
  const outliers = job.outlierCount === 1 ? "1 outlier" : `${formatCount(job.outlierCount)} outliers`;
  const facts = [`${formatCount(job.pointCount)} points in ${job.dimension}-D`, outliers, job.method, `seed ${job.seed}`];
  byId("facts").textContent = facts.join(" · ");
  const columns = job.columns.length > 0 ? [["columns", job.columns.join(", ")]] : [];
  for (const [topic, text] of [...columns, ...job.decisions]) {
    append(byId("decisions"), "dt", {}, topic);
    append(byId("decisions"), "dd", {}, text);
  }
  for (const notice of job.notices) append(byId("notices"), "li", {}, notice);
  const drawn = scene.points ? scene.points.count / 3 : 0;
  byId("histogram-note").textContent = drawn < scene.keptCount
    ? `A sample of ${formatCount(drawn)} of the ${formatCount(scene.keptCount)} kept points`
    : drawn > 0 ? `All ${formatCount(drawn)} kept points` : "";
  byId("hint").textContent = (job.dimension > 3 ? "The first three coordinates · " : "") +
    (job.dimension === 2 ? "Drag to pan" : "Drag to turn · Right-drag to pan") + " · Scroll to zoom" +
    (job.isSolid ? " · Click a face" : "");
}

function addToggles(viewer) {
  const toggles = [
    ["points", "Points", scene.points],
    ["spline", job.isSolid ? "Faces" : job.isSurface ? "Surface" : "Curve", true],
    ["outliers", "Outliers", scene.outliers],
    ["net", "Control net", scene.members.some((member) => member.net.count > 0)],
    job.isSurface ? ["zebra", "Zebra stripes", true] : ["comb", "Curvature comb", true],
  ];
  for (const [name, label] of toggles.filter(([, , offered]) => offered)) {
    const attributes = { type: "button", id: `toggle-${name}`, "aria-pressed": state.shown[name] };
    const button = append(byId("toggles"), "button", attributes, label);
    button.onclick = () => {
      button.setAttribute("aria-pressed", (state.shown[name] = !state.shown[name]));
      showLegend();
      viewer.redraw();
    };
  }
  byId("reset").onclick = () => viewer.reset();
}

function addExportButtons() {
  for (const format of FORMATS) {
    append(byId("formats"), "button", { type: "button" }, format).onclick = () => {
      state.format = format;
      showCommand();
    };
  }
  byId("copy").onclick = () => {
    getSelection().selectAllChildren(byId("command"));
    if (document.execCommand("copy")) byId("copy").textContent = "Copied";
  };
}

// With three objectives or more, the reader picks the two that the chart shows.
function addAxisMenus(redraw) {
  if (job.objectives.length <= 2) return;
  byId("front-note").replaceChildren();
  state.axes.forEach((current, k) => {
    if (k === 1) byId("front-note").append(" against ");
    const menu = append(byId("front-note"), "select", { "aria-label": ["Upright axis", "Level axis"][k] });
    for (const name of job.objectives) append(menu, "option", { value: name }, OBJECTIVES[name].label);
    menu.value = current;
    menu.onchange = () => {
      state.axes[k] = menu.value;
      redraw();
    };
  });
}

// Null, with a note in its place, where the browser has no WebGL.
function openViewer(unpack) {
  const canvas = byId("scene");
  const context = canvas.getContext("webgl", { antialias: true, preserveDrawingBuffer: true });
  if (context) return new Viewer(canvas, context, unpack, state.shown);
  byId("hint").textContent = "Turn on WebGL in this browser to see the fit.";
  return null;
}

async function start() {
  const unpack = await openArrays();
  showJob();
  const viewer = openViewer(unpack);
  const faceList = job.isSolid ? new FaceList(viewer, state, showLegend) : null;
  const drawCharts = () => {
    const member = scene.members[state.member];
    drawFront(byId("front"), state.axes, state.member, choose);
    drawHistogram(byId("histogram"), unpack(member.deviations), member.range, member.deviations?.step);
    drawIslands(byId("islands"));
  };
  function choose(index) {
    if (!job.front[index]) return;
    state.member = index;
    showSummary();
    showCommand();
    showLegend();
    drawCharts();
    viewer?.show(scene.members[index]);
    faceList?.show(job.front[index].faces);
  }
  addExportButtons();
  addAxisMenus(drawCharts);
  if (viewer) addToggles(viewer);
  choose(state.member);
  viewer?.reset();
  addEventListener("resize", drawCharts);
  addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step && event.target.tagName !== "SELECT") choose(state.member + step);
  });
}

start();
