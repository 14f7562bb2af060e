// What tells place and size behind the fit: a grid in the plane; axes and a scale bar in space.

function axisName(k) {
  const name = job.columns[k];
  return name && !/^\d+$/.test(name) ? name : "xyz"[k];
}

function drawGrid(pen, camera, width, height) {
  const low = new THREE.Vector3(-1, -1, 0).unproject(camera).toArray();
  const high = new THREE.Vector3(1, 1, 0).unproject(camera).toArray();
  [width, height].forEach((pixels, k) => {
    const inFile = (value) => (value * scene.size + scene.centre[k]) * (scene.axisScales[k] ?? 1);
    const [from, to] = [inFile(low[k]), inFile(high[k])];
    const step = roundStep(to - from, pixels / 85);
    for (const tick of roundTicks(from, to, step)) {
      const along = Math.round(((tick - from) / (to - from)) * pixels);
      const label = formatNumber(tick, 12);
      pen.fillStyle = "#e9edf1";
      if (k === 0) pen.fillRect(along, 0, 1, height);
      else pen.fillRect(0, height - along, width, 1);
      pen.fillStyle = "#74828e";
      if (k === 0 && along > 50 && along < width - 110) pen.fillText(label, along + 4, height - 8);
      if (k === 1 && along > 24 && along < height - 84) pen.fillText(label, 10, height - along - 4);
    }
  });
  pen.fillStyle = "#17242f";
  pen.fillText(`↑ ${axisName(1)}`, 10, 60);
  pen.textAlign = "right";
  pen.fillText(`${axisName(0)} →`, width - 12, height - 8);
}

function drawAxes(pen, camera, height) {
  const [left, top] = [48, height - 52];
  pen.lineWidth = 1.8;
  pen.textAlign = "center";
  ["#c8483c", "#3c9460", "#2c76c8"].forEach((colour, k) => {
    const { x, y } = new THREE.Vector3().setComponent(k, 1).transformDirection(camera.matrixWorldInverse);
    pen.strokeStyle = pen.fillStyle = colour;
    pen.beginPath();
    pen.moveTo(left, top);
    pen.lineTo(left + 26 * x, top - 26 * y);
    pen.stroke();
    pen.fillText(axisName(k).slice(0, 10), left + 36 * x, top - 36 * y + 4);
  });
  if (scene.axisScales.length > 0) return;
  const perPixel = (scene.size * (camera.top - camera.bottom)) / camera.zoom / height;
  const length = roundStep(60 * perPixel, 1);
  pen.fillStyle = "#5d6c79";
  pen.fillRect(110, height - 27, length / perPixel, 2);
  pen.fillText(`${formatNumber(length)} ${job.unit}`, 110 + length / perPixel / 2, height - 11);
}

function drawRulers(canvas, camera) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  if (job.dimension === 2) drawGrid(pen, camera, width, height);
  else drawAxes(pen, camera, height);
}
