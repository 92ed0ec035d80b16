"""The meanings that a column of wind data can have."""

from windray.formats import units
from windray.formats.tables.columns import Meaning

# Columns that have a word of ours in their titles, but hold something else.
OTHER = Meaning(
    "other",
    r"std|max|gust|(?<!\d )\bmin\b|最大|偏差|品質|均質|\b(sd|dev\w*|sigma|variance|dispersion"
    r"|minimum|gst|peak|flags?|quality|qc|status|avail\w*|turbulen\w*|ti|shear|veer|waves?|swell"
    r"|currents?|rotor|generator|yaw|nacelle (pos|dir|ang)\w*|pitch|vertical|inflow|solar|zenith"
    r"|radiation|precip\w*|rain\w*|snow\w*|cloud\w*|humid\w*|temp\w*|press\w*|density|power"
    r"|energy|sound|ship|error|uncertainty)\b",
)
FREQUENCY = Meaning(
    "frequency",
    r"freq|prob|\b(weights?|weighting|percent(age)?|share|fraction|occurr?ences?)\b|^f\b|頻度|度数",
    units.SHARE,
)
COUNT = Meaning(
    "frequency",
    r"\b(counts?|hours|hrs|duration|samples|records|obs\w*)$|^(hours|n$|p$|number)",
    units.SHARE,
)
EAST = Meaning(
    "u",
    r"^u( \d+( m)?)?( m s| ms)?$|\bu (comp|wind)|\b(wind|comp\w*|velocity|speed) u\b"
    r"|eastward|zonal|^ugrd",
    units.SPEED,
)
NORTH = Meaning(
    "v",
    r"^v( \d+( m)?)?( m s| ms)?$|\bv (comp|wind)|\b(wind|comp\w*|velocity|speed) v\b"
    r"|northward|meridional|^vgrd",
    units.SPEED,
)
DIRECTION = Meaning(
    "direction", r"dir(?!ect($|[^i]))|\bwd(?![a-z])|drct|bearing|\bvane|richtung|風向", units.ANGLE
)
SPEED = Meaning(
    "speed",
    r"speed|spd|^ws|\bws\b|veloc|vitesse|\banem|^(ff|sknt|sped|wind)$|^(ff \d|[uv]\b)|geschw|風速",
    units.SPEED,
)
SCALE = Meaning("Weibull A", r"\b(weibull ?)?[ac]\b|scale|lambda|尺度", units.SPEED)
SHAPE = Meaning("Weibull k", r"\b(weibull ?)?k\b|shape|形状")
SECTOR = Meaning("direction", r"^sec(tor|t)?\b|方位", units.ANGLE)
ANGLE = Meaning("direction", r"^deg|angle|azimuth|^theta|^dd\b", units.ANGLE)
HEIGHT = Meaning(
    "height",
    r"^((measurement|hub|sensor) )?(height|level|z)( m| ft| agl)*$|height above",
    units.LENGTH,
)
PLACE = Meaning("place", r"^(lat(itude)?|lon(gitude)?|(location|station|site|mast)( ?id)?|stn)$")
TIME = Meaning(
    "time", r"\b(date\w*|time\w*|year|yy(yy)?|month|day|hour|hh|utc|yyyy\w+)\b|年月日|日時"
)

WIND = (
    OTHER,
    FREQUENCY,
    EAST,
    NORTH,
    DIRECTION,
    SPEED,
    COUNT,
    SCALE,
    SHAPE,
    SECTOR,
    ANGLE,
    HEIGHT,
    PLACE,
    TIME,
)
