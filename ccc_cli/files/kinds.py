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
PICTURE_SUFFIXES = RAW_SUFFIXES | TIFF_SUFFIXES | {".png"}
JPEG_SUFFIXES = frozenset({".jpg", ".jpeg"})
OUTPUT_SUFFIXES = {"tiff": ".tif", "png": ".png", "jpeg": ".jpg"}

JPEG_ADVICE = "a JPEG is balanced and tone-mapped already; use its RAW, or export it as a TIFF"
