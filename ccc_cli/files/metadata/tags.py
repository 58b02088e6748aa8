"""The EXIF and TIFF tags that outputs carry (EXIF 2.32, TIFF 6.0, GeoTIFF 1.1)."""

from typing import NamedTuple

from .directories import ASCII, BYTE, DOUBLE, LONG, RATIONAL, SHORT, SRATIONAL, UNDEFINED

# Text, bytes, or numbers; a rational is two of them.
Value = str | bytes | tuple[float, ...]
Tags = dict[str, Value]


class Tag(NamedTuple):
    directory: str
    code: int
    kind: int
    length: int  # how many values it has; 0 for any number


def _tags(directory: str, kind: int, length: int = 0, /, **codes: int) -> dict[str, Tag]:
    return {name: Tag(directory, code, kind, length) for name, code in codes.items()}


GEO_TAGS = {
    **_tags("image", DOUBLE, 3, ModelPixelScale=33550),
    **_tags("image", DOUBLE, 16, ModelTransformation=34264),
    **_tags("image", DOUBLE, ModelTiepoint=33922, GeoDoubleParams=34736, RPCCoefficients=50844),
    **_tags("image", SHORT, GeoKeyDirectory=34735),
    **_tags("image", ASCII, GeoAsciiParams=34737, GDALMetadata=42112, GDALNoData=42113),
}
# An allow-list: mosaic, DNG and maker-note tags would describe the output wrongly.
TAGS = {
    **_tags("image", ASCII, ImageDescription=0x10E, Make=0x10F, Model=0x110, Software=0x131),
    **_tags("image", ASCII, DateTime=0x132, Artist=0x13B, Copyright=0x8298),
    **_tags("image", ASCII, DocumentName=0x10D, HostComputer=0x13C),
    **_tags("image", RATIONAL, 1, XResolution=0x11A, YResolution=0x11B),
    **_tags("image", SHORT, 1, ResolutionUnit=0x128, Rating=0x4746, RatingPercent=0x4749),
    **_tags("image", BYTE, XPTitle=0x9C9B, XPComment=0x9C9C, XPAuthor=0x9C9D),
    **_tags("image", BYTE, XPKeywords=0x9C9E, XPSubject=0x9C9F),
    **GEO_TAGS,
    **_tags("exif", ASCII, DateTimeOriginal=0x9003, DateTimeDigitized=0x9004, OffsetTime=0x9010),
    **_tags("exif", ASCII, OffsetTimeOriginal=0x9011, OffsetTimeDigitized=0x9012),
    **_tags("exif", ASCII, SubSecTime=0x9290, SubSecTimeOriginal=0x9291),
    **_tags("exif", ASCII, SubSecTimeDigitized=0x9292, ImageUniqueID=0xA420),
    **_tags("exif", ASCII, CameraOwnerName=0xA430, BodySerialNumber=0xA431),
    **_tags("exif", ASCII, LensMake=0xA433, LensModel=0xA434, LensSerialNumber=0xA435),
    **_tags("exif", UNDEFINED, UserComment=0x9286),
    **_tags("exif", UNDEFINED, 1, FileSource=0xA300, SceneType=0xA301),
    **_tags("exif", RATIONAL, 1, ExposureTime=0x829A, FNumber=0x829D, ApertureValue=0x9202),
    **_tags("exif", RATIONAL, 1, MaxApertureValue=0x9205, SubjectDistance=0x9206),
    **_tags("exif", RATIONAL, 1, FocalLength=0x920A, DigitalZoomRatio=0xA404),
    **_tags("exif", RATIONAL, 1, FocalPlaneXResolution=0xA20E, FocalPlaneYResolution=0xA20F),
    **_tags("exif", RATIONAL, 4, LensSpecification=0xA432),
    **_tags("exif", SRATIONAL, 1, ShutterSpeedValue=0x9201, BrightnessValue=0x9203),
    **_tags("exif", SRATIONAL, 1, ExposureBiasValue=0x9204),
    **_tags("exif", SHORT, ISOSpeedRatings=0x8827),
    **_tags("exif", SHORT, 1, ExposureProgram=0x8822, SensitivityType=0x8830, Flash=0x9209),
    **_tags("exif", SHORT, 1, MeteringMode=0x9207, FocalPlaneResolutionUnit=0xA210),
    **_tags("exif", SHORT, 1, ExposureMode=0xA402, FocalLengthIn35mmFilm=0xA405),
    **_tags("exif", SHORT, 1, SceneCaptureType=0xA406, SubjectDistanceRange=0xA40C),
    **_tags("exif", SHORT, 1, CustomRendered=0xA401, SensingMethod=0xA217, GainControl=0xA407),
    **_tags("exif", SHORT, 1, Contrast=0xA408, Saturation=0xA409, Sharpness=0xA40A),
    **_tags("exif", SHORT, 1, CompositeImage=0xA460, WhiteBalance=0xA403, LightSource=0x9208),
    **_tags("exif", LONG, 1, ISOSpeed=0x8833),
    **_tags("exif", RATIONAL, 1, ExposureIndex=0xA215, Humidity=0x9401, Pressure=0x9402),
    **_tags("exif", RATIONAL, 1, Acceleration=0x9404),
    **_tags("exif", SRATIONAL, 1, Temperature=0x9400, WaterDepth=0x9403),
    **_tags("exif", SRATIONAL, 1, CameraElevationAngle=0x9405),
    **_tags("exif", LONG, 1, StandardOutputSensitivity=0x8831, RecommendedExposureIndex=0x8832),
    **_tags("gps", BYTE, 4, GPSVersionID=0),
    **_tags("gps", BYTE, 1, GPSAltitudeRef=5),
    **_tags("gps", ASCII, GPSLatitudeRef=1, GPSLongitudeRef=3, GPSSatellites=8, GPSStatus=9),
    **_tags("gps", ASCII, GPSMeasureMode=10, GPSSpeedRef=12, GPSTrackRef=14),
    **_tags("gps", ASCII, GPSImgDirectionRef=16, GPSMapDatum=18, GPSDestLatitudeRef=19),
    **_tags("gps", ASCII, GPSDestLongitudeRef=21, GPSDestBearingRef=23, GPSDestDistanceRef=25),
    **_tags("gps", ASCII, GPSDateStamp=29),
    **_tags("gps", UNDEFINED, GPSProcessingMethod=27, GPSAreaInformation=28),
    **_tags("gps", SHORT, 1, GPSDifferential=30),
    **_tags("gps", RATIONAL, GPSLatitude=2, GPSLongitude=4, GPSTimeStamp=7),
    **_tags("gps", RATIONAL, GPSDestLatitude=20, GPSDestLongitude=22),
    **_tags("gps", RATIONAL, 1, GPSAltitude=6, GPSDOP=11, GPSSpeed=13, GPSTrack=15),
    **_tags("gps", RATIONAL, 1, GPSImgDirection=17, GPSDestBearing=24, GPSDestDistance=26),
    **_tags("gps", RATIONAL, 1, GPSHPositioningError=31),
}
# These describe the output itself, or hold a block that is filtered first. They are never copied.
OWN_TAGS = {
    **_tags("image", LONG, ImageWidth=0x100, ImageLength=0x101, TileWidth=0x142, TileLength=0x143),
    **_tags("image", SHORT, Orientation=0x112, YCbCrPositioning=0x213),
    **_tags("image", BYTE, XMP=700),
    **_tags("image", LONG, IPTC=33723),
    **_tags("exif", UNDEFINED, ExifVersion=0x9000, FlashpixVersion=0xA000, Components=0x9101),
    **_tags("exif", SHORT, ColorSpace=0xA001),
    **_tags("exif", LONG, PixelXDimension=0xA002, PixelYDimension=0xA003),
    **_tags("exif", RATIONAL, CompressedBitsPerPixel=0x9102),
    **_tags("exif", SHORT, SubjectArea=0x9214, SubjectLocation=0xA214),
    **_tags("interop", LONG, RelatedImageWidth=0x1001, RelatedImageLength=0x1002),
    **_tags("thumbnail", LONG, ThumbnailOffset=0x201, ThumbnailLength=0x202),
    **_tags("thumbnail", LONG, ThumbnailWidth=0x100, ThumbnailHeight=0x101),
    **_tags("thumbnail", SHORT, ThumbnailOrientation=0x112),
}


def numbers_of(tags: Tags, name: str) -> tuple[float, ...]:
    value = tags.get(name)
    return value if isinstance(value, tuple) else ()


def text_of(tags: Tags, name: str) -> str:
    value = tags.get(name)
    if not isinstance(value, str):
        return ""
    return value.encode("utf-8", "surrogateescape").decode("utf-8", "replace").strip()


def rational(number: float) -> tuple[int, int]:
    """The nearest fraction whose terms fit TIFF's 32 bits."""
    from fractions import Fraction

    limit = max(1, int((2**31 - 1) / max(1.0, abs(number))))
    return Fraction(number).limit_denominator(min(limit, 10**6)).as_integer_ratio()
