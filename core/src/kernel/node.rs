//! The `node!` declaration.

/// Declares a node kind: its struct, its fields, its outputs and an example.
///
/// After the name comes the trait that the node implements. Each field has a doc comment, a type,
/// a default unless it is required, and any of `range(low, high)`, `unit("m")` and
/// `length(fewest, most)`. The kind is then `Name::KIND`. With several outputs, match
/// `Self::wanted(cx)` against `Self::Port::name`.
#[macro_export]
macro_rules! node {
    (
        $(#[doc = $doc:literal])+
        $vis:vis struct $name:ident: $role:ident {
            $(
                $(#[doc = $field_doc:literal])+
                $field:ident: $ty:ty $(= $default:expr)? $(, $option:ident($($argument:expr),*))*;
            )*
        }
        $(outputs {
            $($(#[doc = $port_doc:literal])+ $port:ident: $shape:ident;)+
        })?
        example $example:literal
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Debug)]
        $vis struct $name {
            $($(#[doc = $field_doc])+ pub $field: $ty,)*
        }

        impl $name {
            /// The kind, ready to register.
            pub const KIND: $crate::Kind = $crate::Kind {
                name: stringify!($name),
                doc: concat!($($doc, "\n"),+),
                fields: || {
                    static FIELDS: ::std::sync::OnceLock<Vec<$crate::declare::FieldInfo>> = ::std::sync::OnceLock::new();
                    FIELDS.get_or_init(|| vec![$(
                        $crate::declare::FieldInfo::new(
                            stringify!($field),
                            concat!($($field_doc, "\n"),+),
                            <$ty as $crate::declare::Param>::describe(),
                            $crate::node!(@default $ty $(, $default)?).as_ref().map($crate::declare::Param::canonical),
                        )$(.$option($($argument),*))*
                    ),*])
                },
                ports: &[$($($crate::declare::Port {
                    name: stringify!($port),
                    doc: concat!($($port_doc, "\n"),+),
                    shape: $crate::PortType::$shape,
                }),+)?],
                example: $example,
                decode: |decoder| {
                    $(let $field = decoder.field(stringify!($field), $crate::node!(@default $ty $(, $default)?));)*
                    Some($crate::kernel::role::$role::erase(Self { $($field: $field?),* }))
                },
            };
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $crate::node!(@value $($default)?)),* }
            }
        }

        // The block keeps the enum's name out of the caller's scope.
        const _: () = {
            #[allow(non_camel_case_types, missing_docs)]
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum DeclaredPort {
                $($($port,)+)?
            }

            impl $crate::kernel::Declared for $name {
                type Port = DeclaredPort;

                const KIND: $crate::Kind = Self::KIND;

                fn wanted(cx: &$crate::Context) -> DeclaredPort {
                    match cx.port() {
                        $($(stringify!($port) => DeclaredPort::$port,)+)?
                        other => panic!("{} has no output `{other}`", stringify!($name)),
                    }
                }

                fn canonical_values(&self) -> Vec<$crate::declare::CanonicalValue> {
                    vec![$($crate::declare::CanonicalValue {
                        text: $crate::declare::Param::canonical(&self.$field),
                        slot: $crate::declare::Param::slot(&self.$field),
                    }),*]
                }
            }
        };
    };
    (@default $ty:ty) => { None::<$ty> };
    (@default $ty:ty, $default:expr) => { Some::<$ty>($default) };
    (@value) => { Default::default() };
    (@value $default:expr) => { $default };
}
