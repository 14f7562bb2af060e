"""What the C library would pick by CPU never reaches a result."""

import re
import subprocess

from support.clouds import ring, shuffled
from support.programs import BUILD

WITHOUT_FMA = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4"}
# IEEE 754 fixes their results, or glibc has one version of them.
SAME_ON_EVERY_CPU = set("""cbrt ceil copysign fabs fdim floor fma fmax fmin fmod frexp hypot ilogb
    ldexp llrint llround logb lrint lround modf nearbyint nextafter remainder rint round scalbn sqrt
    trunc""".split())


def symbols(*arguments):
    listed = subprocess.run(["nm", *arguments], capture_output=True, text=True, check=True).stdout
    return set(re.findall(r" [A-Za-z] (\w+)", listed))


def test_the_worker_takes_no_elementary_function_from_the_c_library():
    libm = subprocess.run(["g++", "-print-file-name=libm.so.6"], capture_output=True, text=True,
                          check=True).stdout.strip()
    called = symbols("-D", "--undefined-only", BUILD / "bin/skerry-worker")
    called &= symbols("-D", "--defined-only", libm)
    assert {name for name in called if not {name, name[:-1]} & SAME_ON_EVERY_CPU} == set()


def test_the_front_does_not_depend_on_the_c_librarys_choice(skerry):
    points = shuffled(ring(1500))
    assert (skerry.fit(points, "--rational")["front"]
            == skerry.fit(points, "--rational", env=WITHOUT_FMA)["front"])
