"""Coverage-guided fuzzing of the parsers. Any error but an InputError, or a slow file, is a fault.

    python -m tests.fuzz [--seconds N] [--jobs N] [SUFFIX...]

Needs atheris. It takes some minutes for each parser, so it is not part of the tests.
"""

import argparse
import io
import re
import struct
import subprocess
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zoomer"]):
    import zoomer.encoder.carried
    import zoomer.palettes.files
    from zoomer.locations import open_source
    from zoomer.palettes import find_palette

PALETTES = {
    ".map": "0 0 0\n256 128 0 ; warm\ntext",
    ".rgb": "ncolors=2\n0.5 1e-1 1\n0 0 0",
    ".ugr#2": 'a {\ngradient: title="a" index=0 color=9\n}\n'
    "b {\ngradient:\nindex=-5 color=255 opacity:\n}",
    ".cpt": "# COLOR_MODEL = hsv\n0 0-1-1 1 red2 L ;a\n1 9 1 1 3 9 1 0\nB 0",
    ".ggr": "GIMP Gradient\n1\n0 .3 1 0 0 1 1 1 .8 0 1 2 1",
    ".css": "$a: hsl(9, 5%, 5%);\nbackground: linear-gradient(9deg, red 5%, #fff)",
    ".svg": '<svg><linearGradient><stop/><stop offset="9%" stop-color="red"/>'
    "</linearGradient></svg>",
    ".hex": "#fff, 0x123456 // grey\n'aabbcc'",
}
LOCATIONS = {
    ".yaml": (Path(__file__).parents[1] / "scenes" / "mini-ship.yaml").read_text("utf-8")
    + "color: {palette: [red, '#123'], cycle: 1/3}\ncaptions: [{text: &a x, end: '1:30'}]\n"
    "tracks:\n  color.bloom: if(t < 1, sin(2^t), depth)\n  color.look: [{time: 1, value: ink}]\n",
    ".kfr": "Re: -0.7\nIm: 1e-3\nZoom: 1E9\nIterations: 9\nColors: 1,2,3,\nColorMethod: 7\n"
    "IterDiv: 2\nSlopes: 1\nSlopePower: 5\nRatio: 300\nStretchAmount: 2\nStretchAngle: 5\n"
    "ImageWidth: 64\nPower: 3\n"
    "UseHybridFormula: 1\nHybridFormula: 0/2|1,1,0,0,2,1,0;0,0,0,0,0,0,0;0",
    ".old.kfr": "Re: 0.2\nIm: 1\nZoom: 1E9\nRotate: 0.7\nRatio: 300\n"
    "FractalType: 4\nPower: 3\nSeedR: 1",
    ".f3.toml": 'location.real = "1"\nlocation.zoom = "1e9"\nimage.width = 9\n'
    "[transform]\nrotate = 3\nstretch_amount = 9\n"
    '[[formula]]\nopcodes = "store sqr mul absx add"\n[[formula]]\nabs_x = true',
    ".rust.toml": 'real = "1"\nimag = "0"\nzoom = "1E5"\npalette = [1, 2, 3]\nfractal_power = 3',
    ".tour.toml": '[render]\nsize = "640"\nfps = 9\n[[location]]\nid = "a"\nre = "1"\nim = "0"\n'
    '[[keyframe]]\nlocation = "a"\nhold = 1\njulia = true\njulia_re = 0\njulia_im = 1\n'
    "[[keyframe]]\nt = 1\nzoom = 9\n"
    '[[keyframe]]\nsecs = 1\nmag_log10 = 9\n[[annotation]]\nkind = "caption"\ntext = "a"\nsecs = 1',
    ".ini": "[location]\nreal = 1\n23\nimag = 0\nzoom = 1e5\ndepth = 9\n0-5:escape = 4\n"
    "[image]\nwidth = 9\n[map]\nheight = 7",
    ".fdn": "version=0.1.2\nfractal=Celtic\njulia=1\ncenter_re=1\ncenter_im=0\nzoom=inf\n"
    "upp_log2=-3e3\njulia_c_re=0\njulia_c_im=1",
    ".xpf": '(formula \'user)(usrform "z^3+c")(plane 5)(bailout 9)(angle 9)(julia #t)'
    "(juliaseed 0 1)(view 1 2 1e-3 1e-3)",
    ".par": "a { type=julzpower params=1/0/3 corners=1/2/3/4/1.5/3 inside=0 "
    "colors=000<3>z\\\nzz }\nb { center-mag=1/2/3e4/1/5/6 colors=@a.map }",
}
PICTURES = ".png", ".jpg"


def picture(suffix: str) -> bytes:
    from PIL import Image, PngImagePlugin

    notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_itxt("Comment", LOCATIONS[".f3.toml"], zip=True)
    kind = {".png": "PNG", ".jpg": "JPEG"}[suffix]
    Image.new("L", (1, 1)).save(file, kind, pnginfo=notes, comment=LOCATIONS[".kfr"])
    return file.getvalue()


def with_checksums(png: bytes) -> bytes:
    """Or hardly any mutation would get past them."""
    mended, start = bytearray(png), 8
    while start + 12 <= len(png) and (
        end := start + 8 + int.from_bytes(png[start : start + 4])
    ) + 4 <= len(png):
        struct.pack_into(">I", mended, end, zlib.crc32(png[start + 4 : end]))
        start = end + 4
    return bytes(mended)


def fuzz(suffix: str, seconds: int, folder: Path) -> None:
    (corpus := folder / "corpus").mkdir()
    seed = picture(suffix) if suffix in PICTURES else (PALETTES | LOCATIONS)[suffix].encode()
    (corpus / "seed").write_bytes(seed)
    words = {*re.findall(rb"[\w.-]{2,}", seed), b"1e308", b"1e-400", b"nan", b"1e99999", b"/0"}
    (folder / "words").write_bytes(b"".join(b'"%s"\n' % word for word in words))

    def read(data: bytes) -> None:
        (folder / f"a{suffix.partition('#')[0]}").write_bytes(
            with_checksums(data) if suffix == ".png" else data
        )
        with suppress(zoomer.InputError):
            (find_palette if suffix in PALETTES else open_source)(folder / f"a{suffix}")

    options = [f"-max_total_time={seconds}", "-timeout=5", "-seed=1", f"-dict={folder / 'words'}"]
    atheris.Setup(["fuzz", *options, f"-artifact_prefix=fuzz{suffix}-", str(corpus)], read)
    atheris.Fuzz()


def passes(suffix: str, seconds: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "tests.fuzz",
            suffix,
            f"--seconds={seconds}",
            f"--in={folder}",
        ]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    fault = done.stdout[-1500:] + done.stderr[-800:]
    print(suffix, fault if done.returncode else done.stderr.splitlines()[-1], flush=True)
    return not done.returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suffixes", nargs="*", default=[*LOCATIONS, *PALETTES, *PICTURES])
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--in", dest="folder", type=Path, help=argparse.SUPPRESS)
    flags = parser.parse_args()
    if flags.folder:
        return fuzz(flags.suffixes[0], flags.seconds, flags.folder)
    with ThreadPoolExecutor(flags.jobs) as jobs:
        sys.exit(not all(list(jobs.map(lambda each: passes(each, flags.seconds), flags.suffixes))))


if __name__ == "__main__":
    main()
