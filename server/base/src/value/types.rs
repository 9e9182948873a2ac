//! The built-in atomic types of XML Schema.

use std::fmt;

macro_rules! atomic_types {
    ($($variant:ident $name:literal $parent:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum AtomicType { $($variant),* }

        impl AtomicType {
            pub fn named(local: &str) -> Option<AtomicType> {
                match local { $($name => Some(AtomicType::$variant),)* _ => None }
            }

            pub fn local_name(self) -> &'static str {
                match self { $(AtomicType::$variant => $name),* }
            }

            fn parent(self) -> AtomicType {
                match self { $(AtomicType::$variant => AtomicType::$parent),* }
            }
        }
    };
}

// xs:numeric is a union, but for matching it acts as the parent of its members.
atomic_types! {
    Any "anyAtomicType" Any,
    Untyped "untypedAtomic" Any,
    Numeric "numeric" Any,
    Double "double" Numeric,
    Float "float" Numeric,
    Decimal "decimal" Numeric,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
    String "string" Any,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    Boolean "boolean" Any,
    AnyUri "anyURI" Any,
    QName "QName" Any,
    Notation "NOTATION" Any,
    DateTime "dateTime" Any,
    DateTimeStamp "dateTimeStamp" DateTime,
    Date "date" Any,
    Time "time" Any,
    GYear "gYear" Any,
    GYearMonth "gYearMonth" Any,
    GMonth "gMonth" Any,
    GMonthDay "gMonthDay" Any,
    GDay "gDay" Any,
    Duration "duration" Any,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    HexBinary "hexBinary" Any,
    Base64Binary "base64Binary" Any,
}

impl AtomicType {
    /// Whether this is `ancestor` or derives from it.
    pub fn is(self, ancestor: AtomicType) -> bool {
        self == ancestor || (self != AtomicType::Any && self.parent().is(ancestor))
    }

    /// Whether it is a date, a time or a duration that arithmetic may apply to.
    pub fn is_dated(self) -> bool {
        let kinds =
            [AtomicType::Duration, AtomicType::Date, AtomicType::Time, AtomicType::DateTime];
        kinds.into_iter().any(|kind| self.is(kind))
    }

    pub fn is_numeric(self) -> bool {
        self.is(AtomicType::Numeric)
    }

    /// The closest type that both are.
    pub fn common(self, other: AtomicType) -> AtomicType {
        if other.is(self) { self } else { self.parent().common(other) }
    }

    pub fn primitive(self) -> AtomicType {
        if matches!(self.parent(), AtomicType::Any | AtomicType::Numeric) {
            self
        } else {
            self.parent().primitive()
        }
    }

    /// The least and the greatest value of an integer type.
    pub fn bounds(self) -> (Option<i128>, Option<i128>) {
        let between = |least: i128, greatest: i128| (Some(least), Some(greatest));
        match self {
            AtomicType::NonPositiveInteger => (None, Some(0)),
            AtomicType::NegativeInteger => (None, Some(-1)),
            AtomicType::NonNegativeInteger => (Some(0), None),
            AtomicType::PositiveInteger => (Some(1), None),
            AtomicType::Long => between(i64::MIN.into(), i64::MAX.into()),
            AtomicType::Int => between(i32::MIN.into(), i32::MAX.into()),
            AtomicType::Short => between(i16::MIN.into(), i16::MAX.into()),
            AtomicType::Byte => between(i8::MIN.into(), i8::MAX.into()),
            AtomicType::UnsignedLong => between(0, u64::MAX.into()),
            AtomicType::UnsignedInt => between(0, u32::MAX.into()),
            AtomicType::UnsignedShort => between(0, u16::MAX.into()),
            AtomicType::UnsignedByte => between(0, u8::MAX.into()),
            _ => (None, None),
        }
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "xs:{}", self.local_name())
    }
}
