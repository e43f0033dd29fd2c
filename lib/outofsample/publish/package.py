"""The library as a wheel, so that a copy of the book or its site is enough to install it from."""

import base64
import hashlib
import io
import re
import tomllib
import zipfile

from outofsample import __version__
from outofsample._paths import PACKAGE, shipped_book
from outofsample.publish.outputs import read_tree

WHEEL = f"outofsample-{__version__}-py3-none-any.whl"
_FILES = ("_config.yml", "_toc.yml", "pyproject.toml", "LICENSE", "CITATION.cff")
_DATA = ("embedded", "examples", "published", "recorded")
_SOLUTIONS = re.compile(rb'(?:^# %%[^\n]*"solution"[^\n]*\n(?:(?!# %%).*\n)*)+', re.MULTILINE)


def _metadata() -> str:
    project = tomllib.loads((shipped_book() / "pyproject.toml").read_text("utf-8"))["project"]
    lines = ["Metadata-Version: 2.1", "Name: outofsample", f"Version: {__version__}"]
    lines += [
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
    ]
    lines += [f"Requires-Dist: {requirement}" for requirement in project["dependencies"]]
    for extra in ("dask", "lab"):
        lines.append(f"Provides-Extra: {extra}")
        needs = project["optional-dependencies"][extra]
        lines += [f"Requires-Dist: {need}; extra == '{extra}'" for need in needs]
    return "\n".join(lines) + "\n"


def _book() -> dict[str, bytes]:
    """The shipped book, without its solutions: whoever has the wheel may be a student."""
    book = shipped_book()
    files = {name: (book / name).read_bytes() for name in _FILES}
    for folder in ("book", *(f"data/{name}" for name in _DATA)):
        files |= read_tree(book / folder, f"{folder}/")
    files["data/README.md"] = (book / "data" / "README.md").read_bytes()
    for path in sorted(book.glob("notebooks/*/*.py")):
        files[path.relative_to(book).as_posix()] = _SOLUTIONS.sub(b"# %%\n\n", path.read_bytes())
    return files


def wheel() -> bytes:
    """The same bytes for the same library, so that an unchanged site is not published anew."""
    library = {k: v for k, v in read_tree(PACKAGE).items() if not k.startswith("_book/")}
    library |= {f"_book/{name}": content for name, content in _book().items()}
    files = {f"outofsample/{name}": content for name, content in library.items()}
    info = f"outofsample-{__version__}.dist-info"
    texts = {
        "METADATA": _metadata(),
        "WHEEL": "Wheel-Version: 1.0\nGenerator: outofsample\nRoot-Is-Purelib: true\n"
        "Tag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\noutofsample = outofsample.cli:main\n",
    }
    files |= {f"{info}/{name}": text.encode() for name, text in texts.items()}
    record = []
    for name, content in files.items():
        checksum = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
        record.append(f'"{name}",sha256={checksum.decode()},{len(content)}\n')
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
