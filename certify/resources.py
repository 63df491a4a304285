"""Files that ship with the package but live at the top of a checkout: schemas and specifications."""

from pathlib import Path


def resource(relative: str) -> Path:
    """Locate `relative`, a path from the top of the repository, in a wheel or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / relative
    return installed if installed.exists() else package.parent / relative
