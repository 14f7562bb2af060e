// The page's data, and how numbers and colours are shown. payload.cc writes what this reads.

const { job, scene, arrays } = JSON.parse(document.getElementById("data").textContent);

// Resolves to a function that turns an array's description into its values.
async function openArrays() {
  const deflated = Uint8Array.from(atob(arrays), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  return (array) => {
    if (!array) return null;
    const values = new Float32Array(array.count);
    const previous = new Int32Array(array.width);
    for (let i = 0, at = array.offset; i < array.count; i++) {
      let code = 0;
      for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
        byte = bytes[at++];
        code |= (byte & 127) << shift;
      }
      values[i] = (previous[i % array.width] += (code >>> 1) ^ -(code & 1)) * array.step;
    }
    return values;
  };
}

function formatNumber(value, digits = 3) {
  if (value === null) return "–";
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  let text = String(rounded);
  if (size >= 1e9 || (size > 0 && size < 9.99e-6)) text = rounded.toExponential();
  else if (size >= 10 ** digits) text = Math.round(value).toLocaleString("en");
  return text.replace(/-/g, "−");
}

const formatCount = (count) => count.toLocaleString("en");

const withUnit = (label) => (job.unit ? `${label} (${job.unit})` : label);

// The round step that cuts `span` into at most about `count` parts.
function roundStep(span, count) {
  const decade = 10 ** Math.floor(Math.log10(span / count));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade * count >= span * 0.999);
}

function roundTicks(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

// Red, green and blue from 0 to 255, on a scale that ends at `range`.
function deviationColour(deviation, range) {
  return scaleColour(job.colours, job.sided ? (deviation / range + 1) / 2 : deviation / range);
}

// `share` runs from 0 to 1 along the colours.
function scaleColour(colours, share) {
  const place = Math.min(Math.max(share, 0), 1) * (colours.length - 1);
  const stop = Math.min(Math.floor(place), colours.length - 2);
  const [from, to] = [colours[stop], colours[stop + 1]];
  return from.map((value, k) => Math.round(value + (to[k] - value) * (place - stop)));
}

const OBJECTIVES = {
  error: { label: "RMS error", power: 1 },
  "max-error": { label: "Largest error", power: 1 },
  faces: { label: "Faces", power: 0 },
  size: { label: job.isSolid ? "Size" : job.isSequence ? "Points" : "Control points", power: 0 },
  overhang: { label: "Overhang", power: 1 },
  length: job.isSurface ? { label: "Area", power: 2 } : { label: "Length", power: 1 },
  strain: { label: "Strain", power: 0 },
  ellipticity: { label: "Ellipticity", power: 0 },
};

function objectiveUnit(name) {
  return job.unit && ["", job.unit, `${job.unit}²`][OBJECTIVES[name].power];
}

function objectiveLabel(name) {
  const unit = objectiveUnit(name);
  return OBJECTIVES[name].label + (unit ? ` (${unit})` : "");
}

const metricOf = (member, name) => new Map(member.metrics).get(name) ?? 0;

// Users' text enters the page only here, as text nodes.
function append(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const byId = (id) => document.getElementById(id);
