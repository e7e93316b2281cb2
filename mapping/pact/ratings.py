"""Data quality indicators as PACT takes them."""

from mapping.footprint import FIELD, FIELDS, Kind
from mapping.methodology.figures import SCALES_DIFFER, cross_rating
from mapping.methodology.ratings import rescaled
from mapping.methodology.translation import Translation
from mapping.settings import MappingSettings

_DQI = {
    2: [field for field in FIELDS if (field.v2 or "").startswith("pcf.dqi.")],
    3: [field for field in FIELDS if (field.v3 or "").startswith("pcf.dqi.")],
}


def carry_ratings(draft: Translation, settings: MappingSettings) -> None:
    """Both schemas take all of `dqi` or none of it."""
    footprint, version = draft.footprint, draft.version
    given = {
        field.name: value
        for field in _DQI[version]
        if (value := getattr(footprint, field.name)) is not None
    }
    if not given:
        return
    scale, target = footprint.rating_scale, draft.target.scale
    ratings = {name: value for name, value in given.items() if FIELD[name].kind is Kind.RATING}
    crossing = [name for name in ratings if scale != target and FIELD[name].v3]
    if settings.dqr == "rescale":
        ratings |= {name: rescaled(ratings[name], scale, target) for name in crossing}
    if crossing and settings.dqr == "drop":
        reason = SCALES_DIFFER
    elif len(given) < len(_DQI[version]):
        absent = [field.path(version) or "" for field in _DQI[version] if field.name not in given]
        reason = f"v{version} takes dqi only with {', '.join(path[8:] for path in absent)} too"
    elif not all(1 <= value <= target for value in ratings.values()):
        reason = f"v{version} takes dqi only if each rating is from 1 to {target}"
    elif not 0 <= given.get("coverage_percent", 0) <= 100:
        reason = "v2 takes dqi only if its coverage is from 0 to 100"
    else:
        for name in crossing:
            cross_rating(draft, name, settings)
        return
    for name in given:
        draft.leave_out(name, reason)
