"""Addresses that follow from the repository which `_config.yml` names, if it names one."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from outofsample.errors import InputError
from outofsample.publish.package import WHEEL, wheel
from outofsample.publish.sources import read_config

BRANCH = "gh-pages"  # where a copy's workflow pushes the built site
WHEEL_IN_SITE = f"_sources/{WHEEL}"


@dataclass(frozen=True)
class Hosting:
    """`repository` and `site` are addresses, and empty where they are not known."""

    repository: str = ""
    site: str = ""

    @classmethod
    def of(cls, book: Path) -> "Hosting":
        config = read_config(book)
        named = config.get("repository") or {}
        address = str((named.get("url") if isinstance(named, dict) else named) or "")
        address = address.rstrip("/").removesuffix(".git")
        if address and not re.fullmatch(r"https://[\w.:-]+(/[\w.~-]+){2,}", address):
            raise InputError(
                f"_config.yml: repository.url must look like https://github.com/OWNER/NAME, "
                f"not {address!r}"
            )
        site = str((config.get("html") or {}).get("baseurl") or "")
        if not site and (github := cls(address).github):
            owner, name = github.split("/")
            host = f"{owner.lower()}.github.io"
            site = f"https://{host}/{'' if name.lower() == host else name}"
        return cls(address, site and site.rstrip("/") + "/")

    @property
    def github(self) -> str:
        """The OWNER/NAME of a repository on GitHub."""
        match = re.fullmatch(r"https://(?:www\.)?github\.com/([^/]+/[^/]+)", self.repository)
        return match[1] if match else ""

    @property
    def package(self) -> str:
        """What to give to `pip install`."""
        if self.github:
            return f"{self.repository}/raw/{BRANCH}/{WHEEL_IN_SITE}"
        return self.site and f"{self.site}{WHEEL_IN_SITE}"

    def buttons(self, name: str) -> dict[str, str]:
        """The services that can open a chapter's notebook. Colab reads only from GitHub."""
        path, found = quote(f"_sources/notebooks/{name}.ipynb"), {}
        if self.github:
            colab = "https://colab.research.google.com/github"
            found["Colab"] = f"{colab}/{self.github}/blob/{BRANCH}/{path}"
        if self.repository:
            where = f"gh/{self.github}" if self.github else f"git/{quote(self.repository, '')}"
            found["Binder"] = f"https://mybinder.org/v2/{where}/{BRANCH}?labpath={path}"
        return found

    def site_files(self) -> dict[str, bytes]:
        """What the site needs besides its pages. Without .nojekyll, GitHub hides `_static`."""
        files = {".nojekyll": b"", WHEEL_IN_SITE: wheel()}
        if self.repository:
            files[".binder/requirements.txt"] = f"./{WHEEL_IN_SITE}\n".encode()
            files[".binder/runtime.txt"] = b"python-3.12\n"
        return files
