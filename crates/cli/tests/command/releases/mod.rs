//! Programs written against the Rust API of each release, which must compile and work for ever.
//! Add to these files, and never change what is in them.

#![allow(deprecated)]

/// Names a type's methods and constants. Those that are generic cannot be named without a call.
macro_rules! members {
    ($type:ident: $($member:ident)*) => {
        const _: fn() = || { $(let _ = $type::$member;)* };
    };
}

/// Takes a struct apart. Without `..`, a new field fails this as it would a user's struct literal.
macro_rules! fields {
    ($type:ident $fields:tt) => {
        const _: fn($type) = |$type $fields| ();
    };
}

macro_rules! variants {
    ($type:ident: $($variant:ident)*) => {
        const _: fn($type) -> bool = |value| matches!(value, $($type::$variant { .. })|*);
    };
}

#[allow(unused)]
mod names_1;
#[allow(unused)]
mod names_2;
#[allow(unused)]
mod names_3;
mod program_1;
mod program_2;
