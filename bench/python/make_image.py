"""make_image.py OUTPUT MEGABYTES LIBRARY: a saved image of that size, with gzip layers of LIBRARY and a small program."""
import io
import json
import os
import sys
import tarfile


def add(archive: tarfile.TarFile, name: str, data: bytes) -> None:
    info = tarfile.TarInfo(name)
    info.size = len(data)
    archive.addfile(info, io.BytesIO(data))


def layer(library: str, index: int) -> bytes:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz", compresslevel=1) as archive:
        archive.add(library, f"usr/lib/python3/dist-packages/copy{index}")
        add(archive, f"usr/lib/libbulk{index}.so", os.urandom(40 * 2**20))
        add(archive, "app/main.py", b"print(%d)\n" % index)
    return stream.getvalue()


def main(output: str, megabytes: str, library: str) -> None:
    names: list[str] = []
    with tarfile.open(output, "w") as image:
        while image.offset < int(megabytes) * 10**6:
            names.append(f"{len(names)}/layer.tar")
            add(image, names[-1], layer(library, len(names)))
        add(image, "manifest.json", json.dumps([{"Config": "config.json", "Layers": names}]).encode())


main(*sys.argv[1:])
