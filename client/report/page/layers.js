// The things that the viewer draws, as three.js objects.

const PLAIN_COLOUR = [98, 178, 188];

function colourAttribute(count, deviations, range) {
  const colours = new Uint8Array(3 * count);
  for (let i = 0; i < count; i++) {
    colours.set(deviations ? deviationColour(deviations[i], range) : PLAIN_COLOUR, 3 * i);
  }
  return new THREE.BufferAttribute(colours, 3, true);
}

function geometryOf(positions) {
  return new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(positions, 3));
}

// Discs with a darker rim; or crosses, or squares. Without `colour`, each vertex brings its own.
function markers(geometry, size, shape, colour) {
  const outside = {
    disc: "length(p) > 1.0",
    cross: "abs(abs(p.x) - abs(p.y)) > 0.36",
    square: "false",
  }[shape];
  const rim = shape === "disc" ? `1.0 - ${size > 3.5 ? 0.36 : 0.1} * smoothstep(0.45, 0.85, length(p))` : "1.0";
  const material = new THREE.ShaderMaterial({
    vertexColors: colour ? THREE.NoColors : THREE.VertexColors,
    uniforms: { size: { value: size * devicePixelRatio }, plain: { value: new THREE.Color(colour) } },
    vertexShader: `
      uniform float size; uniform vec3 plain; varying vec3 tint;
      void main() {
        tint = ${colour ? "plain" : "color"};
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
        gl_PointSize = size;
      }`,
    fragmentShader: `
      varying vec3 tint;
      void main() {
        vec2 p = 2.0 * gl_PointCoord - 1.0;
        if (${outside}) discard;
        gl_FragColor = vec4(tint * (${rim}), 1.0);
      }`,
  });
  return new THREE.Points(geometry, material);
}

function cloudLayer(positions, deviations, range) {
  const count = positions.length / 3;
  const geometry = geometryOf(positions).setAttribute("color", colourAttribute(count, deviations, range));
  const size = (job.isSurface ? 17 : 24) / Math.max(count, 100) ** 0.2;
  return markers(geometry, Math.max(size, 1.8), "disc");
}

function hairlines(positions, color, opacity) {
  const material = new THREE.LineBasicMaterial({ color, opacity, transparent: true });
  return new THREE.LineSegments(geometryOf(positions), material);
}

function netLayer(positions) {
  const corners = markers(geometryOf(positions), job.isSurface ? 4 : 7, "square", 0x6b46b8);
  return new THREE.Group().add(hairlines(positions, 0x6b46b8, 0.65), corners);
}

// A coloured core in a dark casing, on top of everything else.
function curveLayer(positions, deviations, range) {
  const geometry = new THREE.LineSegmentsGeometry().setPositions(positions);
  const bytes = colourAttribute(positions.length / 3, deviations, range).array;
  geometry.setColors(Float32Array.from(bytes, (byte) => byte / 255));
  const strokes = [{ color: 0x17242f, linewidth: 3.8 }, { vertexColors: THREE.VertexColors, linewidth: 1.7 }];
  const lines = strokes.map((stroke, order) => {
    const line = new THREE.LineSegments2(geometry, new THREE.LineMaterial({ ...stroke, depthTest: false }));
    line.renderOrder = 1 + order;
    line.onBeforeRender = (renderer) => renderer.getSize(line.material.resolution);
    return line;
  });
  return new THREE.Group().add(...lines);
}

// The edges that only one triangle has.
function borderOf(positions, triangles) {
  const count = positions.length / 3;
  const unmatched = new Set();
  triangles.forEach((from, i) => {
    const to = triangles[i % 3 === 2 ? i - 2 : i + 1];
    if (!unmatched.delete(to * count + from)) unmatched.add(from * count + to);
  });
  const ends = [...unmatched].flatMap((edge) => [Math.floor(edge / count), edge % count]);
  return Float32Array.from(ends.flatMap((end) => [...positions.subarray(3 * end, 3 * end + 3)]));
}

// Lit from the viewer's side. `zebra` is a uniform that turns it into a mirror among striped walls.
function faceMesh(positions, normals, triangles, deviations, range, zebra) {
  const geometry = geometryOf(positions)
    .setAttribute("normal", new THREE.BufferAttribute(normals, 3))
    .setAttribute("color", colourAttribute(positions.length / 3, deviations, range));
  geometry.setIndex(new THREE.BufferAttribute(Uint32Array.from(triangles), 1));
  const material = new THREE.ShaderMaterial({
    vertexColors: THREE.VertexColors, side: THREE.DoubleSide, extensions: { derivatives: true },
    polygonOffset: true, polygonOffsetFactor: 1.5, polygonOffsetUnits: 2, uniforms: { zebra },
    vertexShader: `
      varying vec3 tint, facing;
      void main() {
        tint = color;
        facing = normalMatrix * normal;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
      }`,
    fragmentShader: `
      uniform bool zebra; varying vec3 tint, facing;
      void main() {
        vec3 n = normalize(facing) * (gl_FrontFacing ? 1.0 : -1.0);
        vec3 mirrored = reflect(vec3(0.0, 0.0, -1.0), n);
        float wave = sin(44.0 * asin(clamp(mirrored.y, -1.0, 1.0)));
        float stripe = smoothstep(-1.0, 1.0, wave / (fwidth(wave) + 1e-4));
        vec3 lamp = normalize(vec3(-0.45, 0.6, 0.66));
        float light = 0.52 + 0.5 * pow(0.5 + 0.5 * dot(n, lamp), 3.0) + 0.12 * abs(n.z);
        float shine = 0.1 * pow(max(dot(mirrored, lamp), 0.0), 24.0);
        vec3 stripes = mix(vec3(0.09, 0.14, 0.18), vec3(0.96), stripe);
        gl_FragColor = vec4(zebra ? stripes : tint * light + shine, 1.0);
      }`,
  });
  return new THREE.Mesh(geometry, material);
}

function faceLayer(positions, normals, triangles, ...looks) {
  const border = hairlines(borderOf(positions, triangles), 0x17242f, 0.9);
  return new THREE.Group().add(faceMesh(positions, normals, triangles, ...looks), border);
}
