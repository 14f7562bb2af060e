// The front, the histogram and the islands' progress, in SVG.

// An axis over `values` with a little room at each end; logarithmic if they spread widely.
function fittedAxis(values, label, whole = false) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  if (low > 0 && high > 8 * low) {
    const room = (high / low) ** 0.07;
    return { low: low / room, high: high * room, log: true, label };
  }
  const room = 0.08 * (high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  return { low: low - room, high: high + room, whole, label };
}

function axisTicks({ low, high, log, whole }, count) {
  if (!log) return roundTicks(low, high, Math.max(roundStep(high - low, count), whole ? 1 : 0));
  const decades = Math.log10(high / low);
  const factors = decades * 3 <= count + 1 ? [1, 2, 5] : decades * 2 <= count + 1 ? [1, 3] : [1];
  const powers = roundTicks(Math.log10(low) - 1, Math.log10(high), Math.ceil(decades / (count + 1)));
  return powers
    .flatMap((power) => factors.map((factor) => factor * 10 ** power))
    .filter((tick) => tick >= low && tick <= high);
}

// Clears `svg`, draws the two axes, and returns their maps from values to pixels.
function drawFrame(svg, xAxis, yAxis) {
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const box = { left: 72, right: width - 8, top: 6, bottom: height - 34 };
  const mapper = (axis, from, to) => {
    const warp = axis.log ? Math.log : (value) => value;
    const [low, high] = [warp(axis.low), warp(axis.high)];
    return (value) => from + ((warp(value) - low) / (high - low)) * (to - from);
  };
  const x = mapper(xAxis, box.left, box.right);
  const y = mapper(yAxis, box.bottom, box.top);
  const middle = { "text-anchor": "middle" };
  for (const tick of axisTicks(xAxis, Math.max(width / 65, 2))) {
    append(svg, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: box.top, y2: box.bottom });
    append(svg, "text", { x: x(tick), y: box.bottom + 15, ...middle }, formatNumber(tick, 5));
  }
  for (const tick of axisTicks(yAxis, Math.max(height / 34, 2))) {
    append(svg, "line", { class: "grid", x1: box.left, x2: box.right, y1: y(tick), y2: y(tick) });
    append(svg, "text", { x: box.left - 6, y: y(tick) + 4, "text-anchor": "end" }, formatNumber(tick, 5));
  }
  append(svg, "text", { x: (box.left + box.right) / 2, y: height - 1, ...middle }, xAxis.label);
  const turned = `translate(7 ${(box.top + box.bottom) / 2}) rotate(-90)`;
  append(svg, "text", { transform: turned, ...middle }, yAxis.label);
  return { x, y, box };
}

function drawNothing(svg, reason) {
  svg.replaceChildren();
  append(svg, "text", { x: "50%", y: "50%", "text-anchor": "middle" }, reason);
}

function drawFront(svg, [yName, xName], chosen, choose) {
  const xs = job.front.map((member) => metricOf(member, xName));
  const ys = job.front.map((member) => metricOf(member, yName));
  const limits = yName === "max-error" && job.tolerance ? [job.tolerance] : [];
  const { x, y, box } = drawFrame(
    svg,
    fittedAxis(xs, objectiveLabel(xName), ["size", "faces"].includes(xName)),
    fittedAxis([...ys, ...limits], objectiveLabel(yName), ["size", "faces"].includes(yName)),
  );
  for (const limit of limits) {
    append(svg, "line", { class: "limit", x1: box.left, x2: box.right, y1: y(limit), y2: y(limit) });
    append(svg, "text", { x: box.left + 4, y: y(limit) + 13 }, "tolerance");
  }
  const places = xs.map((value, i) => [x(value), y(ys[i])]);
  if (job.objectives.length <= 2) {
    append(svg, "polyline", { class: "trace", points: [...places].sort((a, b) => a[0] - b[0]).join(" ") });
  }
  places.forEach(([left, top], index) => {
    const name = `Member ${index}: ${objectiveLabel(yName)} ${formatNumber(ys[index])}, ` +
      `${objectiveLabel(xName)} ${formatNumber(xs[index])}`;
    const marker = append(svg, "g", {
      class: "member", role: "button", tabindex: 0, "aria-label": name, "aria-pressed": index === chosen,
      "data-member": index, transform: `translate(${left} ${top})`,
    });
    append(marker, "title", {}, name);
    append(marker, "circle", { class: "target", r: 11 });
    append(marker, "circle", { class: "dot", r: 4.2 });
    if (index === job.recommended) {
      append(marker, "circle", { class: "ring", r: 8 });
      const anchor = left > box.right - 100 ? "end" : "start";
      append(marker, "text", { y: -15, "text-anchor": anchor }, "recommended");
    }
    marker.onkeydown = (event) => event.key === "Enter" && choose(index);
  });
  // Markers may overlap, so a click goes to the nearest.
  svg.onclick = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    const gaps = places.map(([a, b]) => Math.hypot(left + a - event.clientX, top + b - event.clientY));
    const nearest = gaps.indexOf(Math.min(...gaps));
    if (gaps[nearest] < 30) choose(nearest);
  };
}

// The outermost bars also hold whatever lies beyond them.
function drawHistogram(svg, deviations, range, step) {
  if (!deviations) return drawNothing(svg, "Export with --points FILE to see the deviations.");
  // The deviations come rounded to `step`, so each bar takes a whole number of steps.
  const stepsPerBar = (deviations.length < 500 ? 2 : 1) * (job.sided ? 3 : 2);
  const width = stepsPerBar * step;
  const last = Math.round((1.25 * range) / width);
  const first = job.sided ? -last : 0;
  const counts = new Array(last - first + 1).fill(0);
  for (const deviation of deviations) {
    const bar = Math.floor((Math.round(deviation / step) + 0.25) / stepsPerBar + (job.sided ? 0.5 : 0));
    counts[Math.min(Math.max(bar, first), last) - first]++;
  }
  const start = (job.sided ? first - 0.5 : first) * width;
  const { x, y } = drawFrame(
    svg,
    { low: start, high: start + counts.length * width, label: withUnit(job.sided ? "Signed distance" : "Distance") },
    { low: 0, high: 1.05 * Math.max(...counts), whole: true, label: "Points" },
  );
  counts.forEach((count, i) => {
    const from = start + i * width;
    const bar = append(svg, "rect", {
      x: x(from) + 0.5, y: y(count), rx: 1.5, height: Math.max(y(0) - y(count), 0),
      width: Math.max(x(from + width) - x(from) - 1, 0.5),
      fill: `rgb(${deviationColour(from + width / 2, range)})`,
    });
    append(bar, "title", {}, `${formatCount(count)} points near ${formatNumber(from + width / 2)}`);
  });
}

function drawIslands(svg) {
  const islands = job.history.map((epochs) => epochs.filter(([, error]) => error > 0));
  const all = islands.flat();
  if (all.length === 0) return drawNothing(svg, "The result records no progress.");
  const epochs = all.reduce((most, [epoch]) => Math.max(most, epoch), 2);
  const { x, y } = drawFrame(
    svg,
    { low: 1 - epochs / 50, high: epochs * 1.02, whole: true, label: "Epoch" },
    fittedAxis(all.map(([, error]) => error), objectiveLabel("error")),
  );
  islands.forEach((island, index) => {
    if (island.length === 0) return;
    const colour = `hsl(${185 + (index / islands.length) * 330} 52% 48%)`;
    const [lastEpoch, lastError, lastSize] = island.at(-1);
    const group = append(svg, "g", { opacity: 0.85 });
    append(group, "title", {}, `Island ${index}: error ${formatNumber(lastError)}, size ${lastSize}`);
    const points = island.map(([epoch, error]) => [x(epoch), y(error)]).join(" ");
    append(group, "polyline", { class: "trace", style: `stroke: ${colour}`, points });
    append(group, "circle", { cx: x(lastEpoch), cy: y(lastError), r: 2.8, fill: colour });
  });
}
