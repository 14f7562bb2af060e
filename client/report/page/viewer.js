// Shows one member over the cloud. It draws only when something has changed.

class Viewer {
  // `shown` says, by name, which layers are on.
  constructor(canvas, context, unpack, shown) {
    Object.assign(this, { canvas, unpack, shown, layers: {}, zebra: { value: false } });
    this.points = unpack(scene.points);
    this.outliers = unpack(scene.outliers);
    this.renderer = new THREE.WebGLRenderer({ canvas, context, alpha: true });
    this.renderer.setPixelRatio(devicePixelRatio);
    this.world = new THREE.Scene();
    this.camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0, 20);
    const flat = job.dimension === 2;
    this.camera.up.set(0, flat ? 1 : 0, flat ? 0 : 1);
    this.controls = Object.assign(new THREE.OrbitControls(this.camera, canvas), {
      enableRotate: !flat, enableKeys: false, screenSpacePanning: true,
      minZoom: 0.05, maxZoom: 5000,
    });
    if (flat) this.controls.mouseButtons.LEFT = THREE.MOUSE.PAN;
    if (flat) this.controls.touches.ONE = THREE.TOUCH.PAN;
    this.controls.addEventListener("change", () => this.redraw());
    canvas.parentNode.addEventListener("wheel", (event) => this.zoomAt(event), { capture: true, passive: false });
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  show(member) {
    const { unpack } = this;
    this.world.traverse((object) => [object.geometry, object.material].forEach((part) => part?.dispose()));
    this.world.remove(...this.world.children);
    this.vertices = unpack(member.vertices);
    const tints = [unpack(member.vertexDeviations), member.range];
    this.solid = job.isSolid ? new SolidLayer(this.vertices, member, unpack, this.zebra) : null;
    this.layers = {
      spline: this.solid?.group ?? (job.isSurface
        ? faceLayer(this.vertices, unpack(member.normals), unpack(member.triangles), ...tints, this.zebra)
        : curveLayer(this.vertices, ...tints)),
      net: netLayer(unpack(member.net)),
    };
    if (member.comb) this.layers.comb = hairlines(unpack(member.comb), 0x0b7a86, 0.45);
    if (this.points) this.layers.points = cloudLayer(this.points, unpack(member.deviations), member.range);
    if (this.outliers) this.layers.outliers = markers(geometryOf(this.outliers), 8, "cross", 0xb0308f);
    this.world.add(...Object.values(this.layers));
    this.redraw();
  }

  // Looks at the broad side of the shape, from a little above and aside.
  homeDirection() {
    if (job.dimension === 2) return new THREE.Vector3(0, 0, 1);
    const facing = new THREE.Vector3(...scene.facing);
    if (Math.abs(facing.z) > 0.7) return new THREE.Vector3(-0.3, -0.78, 0.74).normalize();
    if (facing.x - facing.y < 0) facing.negate();
    return facing.setZ(0).normalize().applyAxisAngle(this.camera.up, -0.4).setZ(0.45).normalize();
  }

  reset() {
    const { camera, controls } = this;
    controls.target.set(0, 0, 0);
    camera.position.copy(this.homeDirection()).multiplyScalar(10);
    camera.zoom = 1;
    controls.update();
    camera.updateMatrixWorld();
    const box = new THREE.Box3();
    const point = new THREE.Vector3();
    for (const positions of [this.vertices, this.points ?? []]) {
      for (let i = 0; i < positions.length; i += 3) {
        box.expandByPoint(point.fromArray(positions, i).applyMatrix4(camera.matrixWorldInverse));
      }
    }
    this.extent = box.getSize(new THREE.Vector3());
    this.shift(box.getCenter(point).setZ(0).applyQuaternion(camera.quaternion));
  }

  shift(offset) {
    this.camera.position.add(offset);
    this.controls.target.add(offset);
    this.camera.updateMatrixWorld();
    this.redraw();
  }

  // Where a pointer event lies, from -1 to 1 across the canvas and up it.
  placeOf(event) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return { x: (2 * (event.clientX - left)) / width - 1, y: 1 - (2 * (event.clientY - top)) / height };
  }

  // Keeps what is under the pointer in place, which OrbitControls' own zoom does not.
  zoomAt(event) {
    event.preventDefault();
    event.stopPropagation();
    const { camera, controls } = this;
    const { x, y } = this.placeOf(event);
    const under = () => new THREE.Vector3(x, y, 0).unproject(camera);
    const before = under();
    const zoom = camera.zoom * Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.06));
    camera.zoom = Math.min(Math.max(zoom, controls.minZoom), controls.maxZoom);
    camera.updateProjectionMatrix();
    this.shift(before.sub(under()));
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    if (!this.renderer.getSize(new THREE.Vector2()).equals({ x: width, y: height })) {
      this.renderer.setSize(width, height, false);
    }
    const perPixel = Math.max(this.extent.x / (0.82 * width), this.extent.y / (0.72 * height), 1e-6);
    const [right, top] = [(perPixel * width) / 2, (perPixel * height) / 2];
    Object.assign(this.camera, { left: -right, right, top, bottom: -top }).updateProjectionMatrix();
    for (const [name, layer] of Object.entries(this.layers)) layer.visible = this.shown[name];
    this.zebra.value = this.shown.zebra;
    if (this.layers.points && this.shown.zebra) this.layers.points.visible = false;
    this.renderer.render(this.world, this.camera);
    drawRulers(byId("rulers"), this.camera);
  }
}
