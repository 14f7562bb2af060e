"""Writes a few small files of each format into FOLDER/EXTENSION/, for the fuzzer to start from."""

import gzip
import io
import struct
import sys
from pathlib import Path

import numpy as np

POINTS = np.array([[0, 0.5, 1], [1.25, -2, 3], [4, 5, 6.5]])
ROWS = "".join(" ".join(map(str, row)) + "\n" for row in POINTS)
FLOATS = POINTS.astype("<f4").tobytes()


def ply(encoding, body, extra=""):
    return (f"ply\nformat {encoding} 1.0\ncomment a\nelement vertex 3\nproperty float x\n"
            f"property float y\nproperty float z\n{extra}end_header\n").encode() + body


def pcd(encoding, body):
    return ("# .PCD\nVERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 3\n"
            f"HEIGHT 1\nPOINTS 3\nDATA {encoding}\n").encode() + body


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def las(minor, size):
    header = bytearray(b"LASF".ljust(size, b"\0"))
    struct.pack_into("<BB", header, 24, 1, minor)
    struct.pack_into("<I4xBHI", header, 96, size, 0, 12, 3 if minor < 4 else 0)
    struct.pack_into("<3d", header, 131, 0.1, 0.1, 0.1)
    if minor == 4:
        struct.pack_into("<Q", header, 247, 3)
    return bytes(header) + POINTS.astype("<i4").tobytes()


FACES = "element face 1\nproperty list uchar int vertex_indices\n"
SIDE = "0 0\n.2 .1\n.6 .1\n1 0\n"
SEEDS = {
    "csv": ['Title\n\nName,X (mm),"Y (mm)"\n"a\nb",1.5,2\nc,"1,234.5",NaN\nTotal,3,4\n',
            "\ufeffx;y\r\n1,5;\u22122\r\n(3);4-\r\n".encode("utf-16-le"), "# x y z\n" + ROWS,
            ",0,1\n0,1.5D+03,2\n1,3,4 mm\n", "(1, 2)\n(3, 4) # c\n", "Foil\n4. 4.\n" + 2 * SIDE,
            "Foil\n1 0\n.6 .1\n.2 .1\n" + SIDE, "Easting\tNorthing\tElevation\n1\t\t3\n4\t5\t6\n"],
    "pts": ["3\n" + ROWS + "3\n" + ROWS],
    "ptx": ["3\n1\n" + 4 * "0 0 0\n" + "1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n" + ROWS],
    "ply": [ply("ascii", (ROWS + "3 0 1 2\n").encode(), FACES),
            ply("binary_little_endian", FLOATS + struct.pack("<B3i", 3, 0, 1, 2), FACES),
            ply("binary_big_endian", 2 * FLOATS, "property list char double w\n"),
            ply("ascii", b"1 2 3 1 4\n" * 3, "property list uchar short w\n")],
    "pcd": [pcd("ascii", ROWS.encode()), pcd("binary", FLOATS),
            pcd("binary_compressed",
                struct.pack("<II", 38, 36) + b"\x1f" + FLOATS[:32] + b"\x03" + FLOATS[32:])],
    "las": [las(2, 227), las(4, 375)],
    "npy": [npy(POINTS), npy(np.asfortranarray(POINTS, ">i2")), npy(POINTS.astype("f2")[None]),
            npy(np.ones(2, [("x", "f4"), ("y", "f8"), ("name", "U2"), ("rgb", "u1", 3)]))],
    "obj": ["mtllib a\nv 1 2 3\nv 4,5 6 7 # c\nvn 0 0 1\nf 1 2 1\n"],
    "off": ["OFF\n3 1 0\n" + ROWS + "3 0 1 2\n", "COFF3 0\n" + ROWS],
    "stl": ["solid a\nfacet normal 0 0 1\nouter loop\nvertex 1 2 3\nendloop\nendfacet\nendsolid\n",
            bytes(80) + struct.pack("<I", 1) + bytes(12) + FLOATS + bytes(2)],
    "gpx": ['<gpx><wpt lat="1" lon="2"/><trk><trkseg><trkpt lat="46.1" lon="13.2"><ele>5</ele>'
            '</trkpt></trkseg></trk><rte><rtept lat="1" lon="2"/></rte></gpx>'],
    "dxf": ["0 SECTION 2 ENTITIES 0 POINT 10 1 20 2 0 LWPOLYLINE 70 1 10 0 20 0 42 1 10 2 20 0 "
            "0 POLYLINE 70 8 0 VERTEX 10 1 20 2 30 3 0 SEQEND 0 ARC 10 0 20 0 40 1 50 0 51 90 "
            "0 SPLINE 71 1 40 0 40 0 40 1 40 1 10 0 20 0 10 1 20 1 0 ENDSEC".replace(" ", "\n")],
    "txt": ["rows=4 columns=6\n" + 4 * "1 2 3 4 5 6\n",
            "Setup 1\n1,5.5,6.5,7.5,A\n2,6.5,7.5,8.5,B\nSetup 2\n5,1.5,2.5,3.5,C\n"],
    "gz": [2 * gzip.compress(ROWS.encode(), 0), gzip.compress(npy(POINTS))],
}

if __name__ == "__main__":
    for extension, seeds in SEEDS.items():
        folder = Path(sys.argv[1], extension)
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (folder / f"seed{number}").write_bytes(seed.encode() if isinstance(seed, str) else seed)
