//! The W3C error codes that numpic raises or reports.

use std::fmt;

macro_rules! codes {
    ($($code:ident)*) => {
        /// Every version gets the codes of 3.1.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
        pub enum Code {
            $($code,)*
        }

        impl Code {
            /// The local name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$code => stringify!($code),)*
                }
            }
        }
    };
}

codes! {
    FOAR0001 FOAR0002 FOAY0001 FOAY0002 FOCA0002 FOCA0005 FOCH0001 FODC0001 FODC0006 FODF1280
    FODF1290 FODF1310 FODT0002 FODT0003 FOER0000 FOFD1340 FOFD1350 FOJS0003 FOJS0006 FONS0004 FORG0001
    FORG0003 FORG0004 FORG0005 FORG0006 FORG0008 FORG0011 FORG0012 FORX0001 FORX0002 FORX0003
    FORX0004 FOTY0013 FOTY0014 XPDY0002 XPDY0050 XPST0003 XPST0008 XPST0017 XPST0081 XPTY0004
    XPTY0018 XPTY0019 XPTY0020 XPTY0117 XQDY0025 XQDY0026 XQDY0041 XQDY0044 XQDY0064 XQDY0072
    XQDY0074 XQDY0096 XQDY0101 XQDY0137 XQST0097 XQST0098 XQST0111 XQST0114 XQTY0024 XQTY0105
    XTDE0030 XTDE0410 XTDE0420 XTDE0430 XTDE0540 XTDE0555 XTDE0560 XTDE0700 XTDE0820 XTDE0830
    XTDE0850 XTDE0860 XTDE0890 XTDE0920 XTDE0980 XTDE1061 XTDE1071 XTDE1260 XTDE1270 XTDE1490
    XTDE3365 XTMM9000 XTSE0020 XTSE0340 XTSE0350 XTSE0370 XTSE1290 XTSE1295 XTSE1300 XTTE0505
    XTTE0510 XTTE0570 XTTE0590 XTTE0780 XTTE0945 XTTE0990 XTTE1020 XTTE1100 XTTE3180 XTTE3375
}

impl Code {
    /// Whether the specifications call it a static error.
    pub fn is_static(self) -> bool {
        ["XPST", "XQST", "XTSE"].iter().any(|group| self.name().starts_with(group))
    }

    /// Whether a processor may raise it while it compiles.
    pub fn may_be_static(self) -> bool {
        use Code::{XPST0003, XPST0008, XPST0017, XPST0081, XPTY0004};
        matches!(self, XPST0003 | XPST0008 | XPST0017 | XPST0081 | XPTY0004)
    }

    /// Whether it is an error of arithmetic, of a cast, of a date or of a picture.
    pub fn is_of_number_or_date(self) -> bool {
        use Code::{FORG0001, FORG0008, FORG0011, FORG0012};
        ["FOAR", "FOCA", "FODF", "FODT", "FOFD"].iter().any(|group| self.name().starts_with(group))
            || matches!(self, FORG0001 | FORG0008 | FORG0011 | FORG0012)
    }

    /// Whether a function or an operator raises it, so that a `try` may catch it.
    pub fn is_of_operation(self) -> bool {
        self == Code::XPTY0004 || self.name().starts_with("FO")
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Code {
    /// Whether a `catch` takes it. `caught` is the local name of a code, or `*` for any.
    pub fn is_caught_as(self, caught: &str) -> bool {
        caught == "*" || caught == self.name()
    }
}
