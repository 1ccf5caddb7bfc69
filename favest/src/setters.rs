//! Chained setters for the option structs, which other crates cannot write as literals.

/// For each `field: Type`, a method of the field's name that sets it and returns the struct.
macro_rules! setters {
    ($options:ty { $($field:ident: $type:ty,)* }) => {
        impl $options {$(
            #[doc = concat!("Sets the field `", stringify!($field), "`.")]
            #[must_use]
            pub fn $field(mut self, $field: $type) -> Self {
                // An optional field is given its value, without the `Some`.
                self.$field = $field.into();
                self
            }
        )*}
    };
}

pub(crate) use setters;
