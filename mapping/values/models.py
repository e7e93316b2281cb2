"""The data types that the models of both versions share.

The models are strict, and carry the specification's own names. Dump one with `exclude_none=True`,
since PACT's schemas have no `null`. Other people's documents are for `read_pact`.
"""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar
from uuid import UUID

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StrictBool,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from mapping.decimals import plain
from mapping.footprint import FIELDS, Kind, Status, Version, scale_of
from mapping.identifiers import URN_PATTERN
from mapping.places import COUNTRY, SUBDIVISION
from mapping.vocabulary import (
    DECIMAL,
    IPCC_REPORT,
    SPEC_VERSION,
    URI,
    Operator,
    Region,
)

T = TypeVar("T")


def _decimal_string(value: object) -> object:
    if isinstance(value, Decimal) or (isinstance(value, str) and DECIMAL.fullmatch(value)):
        return value
    raise ValueError('a decimal is a string of digits with a point, such as "1.5"')


def _not_a_string(value: object) -> object:
    if isinstance(value, str):
        raise ValueError("this is a JSON number, not a string")
    return value


def _distinct(items: list[T]) -> list[T]:
    if any(item in items[:index] for index, item in enumerate(items)):
        raise ValueError("an item is repeated")
    return items


def _uri(text: str) -> str:
    if not URI.fullmatch(text):
        raise ValueError("this is not a URI")
    return text


def in_range(version: Version) -> AfterValidator:
    """Holds a number to the sign or the scale that the table of fields gives its property."""
    fields = {(it.path(version) or "").rpartition(".")[2]: it for it in FIELDS}

    def check(number: Decimal, info: ValidationInfo) -> Decimal:
        if fault := fields[info.field_name or ""].range_fault(number, version):
            raise ValueError(f"it must be {fault}")
        return number

    return AfterValidator(check)


def number_on_scale(kind: Kind, version: Version) -> WithJsonSchema:
    low, high = scale_of(kind, version) or (None, None)
    return WithJsonSchema({"type": "number", "minimum": low, "maximum": high})


DecimalString = Annotated[
    Decimal,
    BeforeValidator(_decimal_string),
    PlainSerializer(plain, when_used="json"),
    WithJsonSchema(
        {"type": "string", "format": "decimal", "pattern": DECIMAL.pattern, "examples": ["1.5"]}
    ),
]
Number = Annotated[
    Decimal,
    BeforeValidator(_not_a_string),
    PlainSerializer(float, when_used="json"),
    WithJsonSchema({"type": "number"}),
]
Time = AwareDatetime
Name = Annotated[str, Field(min_length=1)]
Urn = Annotated[str, Field(pattern=URN_PATTERN, examples=["urn:gtin:4012345000016"])]
Uri = Annotated[str, AfterValidator(_uri), Field(json_schema_extra={"format": "uri"})]
SpecVersion = Annotated[str, Field(pattern=SPEC_VERSION.pattern)]
IpccReport = Annotated[str, Field(pattern=IPCC_REPORT.pattern, examples=["AR6"])]
NonEmptySet = Annotated[
    list[T], Field(min_length=1, json_schema_extra={"uniqueItems": True}), AfterValidator(_distinct)
]


class PactObject(BaseModel):
    # A recipient must accept properties that a later release adds.
    model_config = ConfigDict(extra="allow", defer_build=True)


class DataModelExtension(PactObject):
    """Further data, under a published schema."""

    specVersion: str = Field(description="The release of the extension specification.")
    dataSchema: Uri = Field(description="Where the extension's schema is published.")
    documentation: Uri | None = Field(None, description="Where the extension is explained.")
    data: dict[str, Any] = Field(description="An object that fits `dataSchema`.")


class ProductOrSectorSpecificRule(PactObject):
    """Rules of one operator that the calculation followed."""

    operator: Operator
    ruleNames: NonEmptySet[Name]
    otherOperatorName: Name | None = Field(None, description="Who the operator is, if `Other`.")


class EmissionFactorSource(PactObject):
    """A database of secondary emission factors."""

    name: Name
    version: Name


class Assurance(PactObject):
    """Whether a third party has checked the footprint, and how."""

    assurance: StrictBool
    coverage: Literal["corporate level", "product line", "PCF system", "product level"] | None = (
        None
    )
    level: Literal["limited", "reasonable"] | None = None
    boundary: Literal["Gate-to-Gate", "Cradle-to-Gate"] | None = None
    providerName: str
    completedAt: Time | None = None
    standardName: str | None = None
    comments: str | None = None


class Verification(PactObject):
    """Present if a third party has checked the footprint."""

    coverage: Literal["PCF calculation model", "PCF program", "product level"] | None = None
    providerName: str | None = None
    completedAt: Time | None = None
    standardName: str | None = None
    comments: str | None = None


class Identity(PactObject):
    """What a product footprint says about itself, its owner and its product in both versions."""

    id: UUID = Field(description="Identifies this footprint, not its product.")
    specVersion: SpecVersion = Field(description="The release of PACT that it follows.")
    precedingPfIds: NonEmptySet[UUID] | None = Field(None, description="What it replaces.")
    created: Time
    status: Status = Field(description="A deprecated footprint should no longer be used.")
    validityPeriodStart: Time | None = Field(
        None, description="Inclusive. By default, the end of the reference period."
    )
    validityPeriodEnd: Time | None = Field(
        None, description="Exclusive. By default, three years after the reference period."
    )
    companyName: Name = Field(description="The data owner.")
    companyIds: NonEmptySet[Urn]
    productNameCompany: Name = Field(description="The product's trade name.")
    productDescription: str
    productIds: NonEmptySet[Urn]
    productClassifications: NonEmptySet[Urn] | None = None
    extensions: list[DataModelExtension] | None = None


class Scope(PactObject):
    """The period and place that a carbon footprint stands for. No place means global."""

    referencePeriodStart: Time = Field(description="When the activity data starts, inclusive.")
    referencePeriodEnd: Time = Field(description="When the activity data ends, exclusive.")
    geographyRegionOrSubregion: Region | None = Field(None, description="A UN region or subregion.")
    geographyCountry: str | None = Field(
        None, pattern=COUNTRY.pattern, description="ISO 3166-1 alpha-2."
    )
    geographyCountrySubdivision: str | None = Field(
        None, pattern=SUBDIVISION.pattern, description="ISO 3166-2."
    )

    @model_validator(mode="after")
    def _has_one_place_at_most(self) -> Self:
        places = (
            self.geographyRegionOrSubregion,
            self.geographyCountry,
            self.geographyCountrySubdivision,
        )
        if sum(place is not None for place in places) > 1:
            raise ValueError("give at most one of the three geography properties")
        return self
