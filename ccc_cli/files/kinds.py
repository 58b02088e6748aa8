"""File name extensions, in lower case."""

RAW_SUFFIXES = frozenset(
    f".{name}"
    for name in (
        *("3fr", "ari", "arq", "arw", "bay", "cap", "cr2", "cr3", "crw", "cs1", "dc2", "dcr"),
        *("dcs", "dng", "drf", "eip", "erf", "fff", "gpr", "iiq", "k25", "kdc", "mdc", "mef"),
        *("mos", "mrw", "nef", "nrw", "orf", "ori", "pef", "pxn", "raf", "raw", "rw2", "rwl"),
        *("sr2", "srf", "srw", "sti", "x3f"),
    )
)
TIFF_SUFFIXES = frozenset({".tif", ".tiff", ".btf", ".tf8"})
JPEG_SUFFIXES = frozenset({".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"})
HEIC_SUFFIXES = frozenset({".heic", ".heif", ".hif"})
PICTURE_SUFFIXES = RAW_SUFFIXES | TIFF_SUFFIXES | JPEG_SUFFIXES | HEIC_SUFFIXES | {".png"}
# Pictures that ccc does not read, and what their formats are called.
UNREAD_FORMATS = {
    f".{suffix}": name
    for name, suffixes in {
        "AVIF": "avif",
        "BMP": "bmp dib",
        "DPX": "dpx",
        "FITS": "fits fit fts",
        "GIF": "gif",
        "GIMP": "xcf",
        "JPEG 2000": "jp2 j2k jpf jpx",
        "JPEG XL": "jxl",
        "JPEG XR": "jxr wdp",
        "Netpbm": "ppm pgm pnm pam pfm",
        "OpenEXR": "exr",
        "Photoshop": "psd psb",
        "QOI": "qoi",
        "Radiance": "hdr",
        "Targa": "tga",
        "WebP": "webp",
        "XISF": "xisf",
    }.items()
    for suffix in suffixes.split()
}
OUTPUT_SUFFIXES = {"tiff": ".tif", "png": ".png", "jpeg": ".jpg"}


def unread_advice(name: str) -> str:
    return f"ccc does not read {name} pictures; export it as a TIFF"
