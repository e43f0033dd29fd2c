"""The reference pages, listed from the installed library so that they are never out of date."""

from outofsample._paths import PACKAGE

_PRIVATE_PACKAGES = ("kernels", "publish", "commands")
_ALIAS = b'"""Another import path'  # how the docstring of a mere re-export starts


def public_modules(package: str) -> list[str]:
    """The public modules of a subpackage, or of the top level for "outofsample"."""
    folder = PACKAGE if package == "outofsample" else PACKAGE / package
    files = [] if package in _PRIVATE_PACKAGES else sorted(folder.glob("[!_]*.py"))
    files = [file for file in files if not file.read_bytes().startswith(_ALIAS)]
    return [".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts) for file in files]


def reference_markdown(package: str) -> str:
    return "\n".join(
        f"## {module.removeprefix('outofsample.')}\n\n"
        f"```{{eval-rst}}\n.. automodule:: {module}\n   :members:\n```\n"
        for module in public_modules(package)
    )
