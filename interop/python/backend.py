"""Builds the wheel for pip. It needs only the standard library, so an isolated build has nothing to download."""
import base64
import hashlib
import platform
import subprocess
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROPERTIES = ElementTree.parse(ROOT / "Directory.Build.props")
VERSION = PROPERTIES.findtext(".//Version")
NAME = f"megcore-{VERSION}"

METADATA = f"""\
Metadata-Version: 2.1
Name: megcore
Version: {VERSION}
Summary: Low-rank convex optimisation over positive semidefinite matrices, with a proven gap
License: MIT AND {PROPERTIES.findtext(".//NativeLicenses")}
Classifier: Operating System :: POSIX :: Linux
Classifier: Typing :: Typed
Requires-Python: >=3.10
Requires-Dist: numpy>=1.21
Provides-Extra: cvxpy
Requires-Dist: cvxpy>=1.8; extra == "cvxpy"
Provides-Extra: sklearn
Requires-Dist: scikit-learn>=1.6; extra == "sklearn"
Provides-Extra: pandas
Requires-Dist: pandas>=1.5; extra == "pandas"
Description-Content-Type: text/markdown

"""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    # Everything but the C library is bundled, and this machine's is the oldest that it is known to run on.
    tag = f"py3-none-manylinux_{platform.libc_ver()[1].replace('.', '_')}_{platform.machine()}"
    info = f"{NAME}.dist-info"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["bash", str(ROOT / "interop/MegCore.CApi/install.sh"), folder], check=True)
        prefix = Path(folder)
        files = {
            **contents("megcore", HERE / "megcore", "*.py", "py.typed"),
            **contents("megcore/lib", prefix / "lib", "libmegcore.so.1", "megcore/*"),
            **contents(info, prefix / "share/doc/megcore", "LICENSE", "THIRD-PARTY-NOTICES.md", "licenses/*"),
            f"{info}/METADATA": METADATA.encode() + (ROOT / "docs/python.md").read_bytes(),
            f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: megcore\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
        }

    record = "".join(f"{name},sha256={digest(data)},{len(data)}\n" for name, data in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    path = Path(wheel_directory) / f"{NAME}-{tag}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The last commit."""
    path = Path(sdist_directory).resolve() / f"{NAME}.tar.gz"
    command = ["git", "archive", f"--prefix={NAME}/", f"--add-virtual-file={NAME}/PKG-INFO:{METADATA}"]
    subprocess.run([*command, f"--output={path}", "HEAD"], cwd=ROOT, check=True)
    return path.name


def contents(destination: str, folder: Path, *patterns: str) -> dict[str, bytes]:
    paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
    return {f"{destination}/{path.relative_to(folder)}": path.read_bytes() for path in paths}


def digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
