"""Lists each .pyc file under a folder into a file of its own: list_folder.py FOLDER HEADER_SIZE OUTPUT"""
import dis
import marshal
import sys
from pathlib import Path


def main(folder: Path, header_size: int, output: Path) -> None:
    for path in folder.rglob("*.pyc"):
        target = output / path.relative_to(folder).with_suffix(".dis")
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(target, "w", encoding="utf-8") as file:
            dis.dis(marshal.loads(path.read_bytes()[header_size:]), file=file)


main(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
