//! The settings that a message refers to, which each front end spells in its own way.

macro_rules! settings {
    ($($variant:ident $name:literal,)*) => {
        /// An option of an analysis, or a hint on how to read data.
        ///
        /// A message writes one in backticks, alone or with a value: `` `degree` ``,
        /// `` `missing=zero` ``. The released `Error::Unsuitable` holds nothing but text, so the text
        /// itself carries them. Whatever stands in double quotes is the user's, and is never one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Setting {
            $(#[doc = concat!("`", $name, "`.")] $variant,)*
        }

        impl Setting {
            const ALL: &[Setting] = &[$(Setting::$variant),*];

            /// Its name in messages.
            pub fn name(self) -> &'static str {
                match self {
                    $(Setting::$variant => $name,)*
                }
            }
        }
    };
}

settings! {
    Against "against",
    Along "along",
    AxisOrder "axis_order",
    Clip "clip",
    Components "components",
    Degree "degree",
    Direction "direction",
    Errors "errors",
    Fit "fit",
    MaxIterations "max_iterations",
    MinDegree "min_degree",
    Missing "missing",
    Outputs "outputs",
    Points "points",
    Positions "positions",
    Precision "precision",
    Radius "radius",
    Slice "slice",
    SlicesBy "slices_by",
    Smoothness "smoothness",
    Taper "taper",
    Variables "variables",
}

impl Setting {
    /// The setting that settles what a message is about, which is the first that it names.
    pub fn of(message: &str) -> Option<Setting> {
        let mut first = None;
        Setting::spell(message, |setting, _| first.get_or_insert(setting).name().into());
        first
    }

    /// The message, with each setting and its value written as `spelling` says.
    pub fn spell(
        message: &str,
        mut spelling: impl FnMut(Setting, Option<&str>) -> String,
    ) -> String {
        let (mut spelled, mut rest) = (String::new(), message);
        while let Some(start) = rest.find(['`', '"']) {
            spelled += &rest[..start];
            rest = &rest[start..];
            let (piece, len) = match Setting::at_start(rest) {
                Some((setting, value, len)) => (spelling(setting, value), len),
                None => {
                    let len = quotation_len(rest).unwrap_or(1);
                    (rest[..len].to_owned(), len)
                }
            };
            spelled += &piece;
            rest = &rest[len..];
        }
        spelled + rest
    }

    pub(super) fn named(name: &str) -> Option<Setting> {
        Setting::ALL.iter().copied().find(|setting| setting.name() == name)
    }

    /// The setting that `text` begins with, its value, and the bytes of both.
    fn at_start(text: &str) -> Option<(Setting, Option<&str>, usize)> {
        let (inside, _) = text.strip_prefix('`')?.split_once('`')?;
        let (name, value) = inside.split_once('=').map_or((inside, None), |(n, v)| (n, Some(v)));
        let setting = Setting::named(name)?;
        Some((setting, value, inside.len() + 2))
    }
}

/// The bytes of the string that `text` begins with, as Rust's `Debug` writes one.
fn quotation_len(text: &str) -> Option<usize> {
    let mut bytes = text.strip_prefix('"')?.bytes().enumerate();
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 2),
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}

#[test]
fn settings_are_spelled_and_the_users_text_is_not() {
    let message = r#"no "a\" `degree`" in `other`; give `missing=zero` or `fit`"#;
    let spelled = Setting::spell(message, |setting, value| format!("{setting:?}({value:?})"));
    assert_eq!(spelled, r#"no "a\" `degree`" in `other`; give Missing(Some("zero")) or Fit(None)"#);
    assert_eq!((Setting::of(message), Setting::of("`")), (Some(Setting::Missing), None));
}
