"""The notebooks and parameter files that come with the package."""

from __future__ import annotations

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def root() -> Path:
    """The folder that holds `notebooks/` and `params/`: inside a wheel, or else the checkout."""
    packed = PACKAGE / "_shipped"
    return packed if packed.is_dir() else PACKAGE.parent


def papers() -> list[str]:
    """The names of our papers: each has a folder with its printed numbers."""
    return sorted(path.parent.name for path in PACKAGE.glob("papers/*/printed.toml"))


def notebooks() -> dict[str, Path]:
    return {path.stem: path for path in sorted((root() / "notebooks").glob("*.ipynb"))}


def parameter_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((root() / "params").glob("*.yaml"))}
