//! Compiles a function once for each instruction set, and picks a copy at run time.
//!
//! The `multiversion` crate does this too, but adds ten features to any copy with AVX-512, and so shuts out processors
//! that have all that the copy uses.

/// Returns from the caller with a copy of the function for these features, if the processor has them.
#[cfg(target_arch = "x86_64")]
macro_rules! copy_for {
    ($copy:ident [$($feature:tt)*] [$($generics:tt)*] ($($argument:ident: $type:ty),*) [$($result:ty)?] $body:block) => {
        $(#[target_feature(enable = $feature)])*
        fn $copy<$($generics)*>($($argument: $type),*) $(-> $result)? $body

        if $(std::arch::is_x86_feature_detected!($feature))&&* {
            // SAFETY: the processor has every feature that the copy was compiled for.
            return unsafe { $copy($($argument),*) };
        }
    };
}

macro_rules! vectorised {
    (fn $name:ident $(<$generic:ident: $bound:path>)? ($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        fn $name $(<$generic: $bound>)? ($($argument: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            {
                copy_for!(
                    avx512 ["avx512f" "avx512bw" "avx512dq" "avx512vl" "bmi1" "bmi2" "lzcnt" "popcnt"]
                    [$($generic: $bound)?] ($($argument: $type),*) [$($result)?] $body
                );
                copy_for!(
                    avx2 ["avx2" "bmi1" "bmi2" "lzcnt" "popcnt"]
                    [$($generic: $bound)?] ($($argument: $type),*) [$($result)?] $body
                );
            }
            $body
        }
    };
}
