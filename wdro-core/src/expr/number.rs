//! The Rust types that count as numbers.

/// A float, an integer, or a reference to one. It enters a model as an `f64`.
#[diagnostic::on_unimplemented(
    message = "expected a number, found `{Self}`",
    label = "not a number",
    note = "write a float or an integer, such as `0.05`"
)]
pub trait Number: Copy + Sealed {
    #[doc(hidden)]
    fn into_f64(self) -> f64;
}

pub trait Sealed {}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Sealed for $number {}

        #[diagnostic::do_not_recommend]
        impl Number for $number {
            #[inline]
            fn into_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

numbers!(f64 f32 i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

impl<N: Number> Sealed for &N {}

#[diagnostic::do_not_recommend]
impl<N: Number> Number for &N {
    #[inline]
    fn into_f64(self) -> f64 {
        (*self).into_f64()
    }
}
