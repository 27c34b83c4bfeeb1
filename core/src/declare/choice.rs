//! Fields that take one of a few names.

/// Declares an enum that a node's field can hold. A graph writes a variant bare or in quotes, in any case.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis enum $name {
            $($(#[$variant_meta])* $variant),+
        }

        impl $crate::declare::Param for $name {
            fn describe() -> $crate::declare::Type {
                $crate::declare::Type::Choice(&[$(stringify!($variant)),+])
            }

            fn decode(value: &$crate::declare::Value, decoder: &mut $crate::declare::Decoder) -> $crate::Result<Self> {
                Ok([$(Self::$variant),+][decoder.choice(value, &[$(stringify!($variant)),+])?])
            }

            fn canonical(&self) -> String {
                format!("{self:?}")
            }
        }
    };
}
