"""Packs files with Python's own modules. Bytes come and go as hexadecimal digits."""
import bz2
import gzip
import io
import lzma
import ntpath
import tarfile
import zipfile
import zlib

from compression import zstd

COMPRESSORS = {
    "zlib": zlib.compress,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, filters=[{"id": lzma.FILTER_LZMA2, "dict_size": 4096, "lc": 1, "lp": 2}]),
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE, preset=0),
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}


def compress(name, data):
    return COMPRESSORS[name](data).hex()


def bomb(name, size):
    return compress(name, bytes(size))


def make_tar(files, compression="", form="PAX_FORMAT"):
    """A file's content is bytes, or text for the target of a link."""
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:" + compression, format=getattr(tarfile, form)) as tar:
        for name, content in files:
            info = tarfile.TarInfo(name)
            if isinstance(content, str):
                info.type, info.linkname = tarfile.SYMTYPE, content
                content = b""
            info.size = len(content)
            tar.addfile(info, io.BytesIO(content))
    return stream.getvalue().hex()


def make_zip(files, method):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return stream.getvalue().hex()


def zip_names(data):
    return zipfile.ZipFile(io.BytesIO(data)).namelist()


def reserved(names):
    return [name for name in names if ntpath.isreserved(name)]
