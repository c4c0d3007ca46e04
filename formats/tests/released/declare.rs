//! Macros that compile only if an item can be used as its declaration says. Generic parameters go first, in brackets.

/// Stands for a value in code that is compiled and never run.
pub fn any<T>() -> T {
    unreachable!("this code is only compiled")
}

/// Gives the macros a place where `Self` names the type.
pub trait Released {
    fn use_as_released(self);
}

/// The type has these traits, and can be shared among threads.
macro_rules! implements {
    ($type:ty: $($bound:path),* $(,)?) => {
        const _: () = {
            const fn check<T: Send + Sync $(+ $bound)*>() {}
            check::<$type>()
        };
    };
}

/// The struct can be built from exactly these fields. With `..` it has private ones too, and these can be read.
macro_rules! fields {
    ($([$($generic:tt)*])? $name:ident $(<$($argument:tt),*>)? { $($field:tt: $type:ty),* $(,)? }) => {
        impl<$($($generic)*)?> crate::declare::Released for $name<$($($argument),*)?> {
            fn use_as_released(self) {
                let _ = Self { $($field: crate::declare::any::<$type>()),* };
            }
        }
    };
    ($([$($generic:tt)*])? $name:ident $(<$($argument:tt),*>)? { $($field:tt: $type:ty),* $(,)? }, ..) => {
        impl<$($($generic)*)?> crate::declare::Released for $name<$($($argument),*)?> {
            fn use_as_released(self) {
                $(let _: $type = self.$field;)*
            }
        }
    };
}

/// Each variant can be built, and a `match` on them is exhaustive. With `..` the `match` has a last arm for others.
macro_rules! variants {
    (
        $([$($generic:tt)*])? $name:ident $(<$($argument:tt),*>)?
        { $($variant:ident $(($($part:ty),*))? $({ $($field:ident: $type:ty),* })?),* $(,)? }
        $(, $others:tt)?
    ) => {
        impl<$($($generic)*)?> crate::declare::Released for $name<$($($argument),*)?> {
            fn use_as_released(self) {
                $(
                    let _ = Self::$variant
                        $(($(crate::declare::any::<$part>()),*))?
                        $({ $($field: crate::declare::any::<$type>()),* })?;
                )*
                match (self,) {
                    $((Self::$variant { .. },) => {})*
                    $(($others) => {})?
                }
            }
        }
    };
}

/// A function with this signature can hand its work to the item.
macro_rules! function {
    ($([$($generic:tt)*])? $($path:ident)::+($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?) => {
        const _: () = {
            fn forward<$($($generic)*)?>($($argument: $type),*) $(-> $result)? {
                $($path)::+($($argument),*)
            }
        };
    };
}
